// One back end. binding.gyp compiles this once for each instruction set, and names it in VIRGA_BACK_END.
#include "covariances.h"
#include "fir.h"
#include "fourier.h"
#include "moments.h"
#include "outliers.h"
#include "projection.h"
#include "rows.h"

namespace virga {

const BackEnd VIRGA_BACK_END = {
    kName, covariances, moments, unpack, modulate, products, transform, notch, project, subtract, classify, fir,
    survey, correlate, deduct, mix, outliers, combine, pool,
};

}  // namespace virga
