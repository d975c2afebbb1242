// One back end. binding.gyp compiles this once for each instruction set, and names it in VIRGA_BACK_END.
#include "covariances.h"
#include "moments.h"

namespace virga {

const BackEnd VIRGA_BACK_END = {kName, covariances, moments};

}  // namespace virga
