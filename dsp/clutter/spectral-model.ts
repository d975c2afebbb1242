import { windowCorrelation } from "../spectra/windows.ts";

/**
 * The power that clutter puts into each bin from 0 up, under a window, over that in the three central bins. It never
 * rises outward, so that a null between two sidelobes does not end a notch.
 */
export function clutterSkirt(window: Float64Array, widthRadPerPoint: number, bins: number): Float64Array {
  const delays = Math.min(window.length, Math.ceil(9 / widthRadPerPoint));
  const terms = Array.from({ length: delays }, (_, delay) => {
    return (delay === 0 ? 1 : 2) * windowCorrelation(window, delay) * Math.exp(-0.5 * (widthRadPerPoint * delay) ** 2);
  });
  const skirt = Float64Array.from({ length: Math.max(bins, 2) }, (_, bin) =>
    terms.reduce((sum, term, delay) => sum + term * Math.cos((2 * Math.PI * bin * delay) / window.length), 0),
  );
  for (let bin = skirt.length - 2; bin >= 0; bin--) skirt[bin] = Math.max(skirt[bin], skirt[bin + 1]);
  const central = skirt[0] + 2 * skirt[1];
  return skirt.map((power) => power / central);
}

/** Bins from 0 up in which that clutter is over the noise. A notch of q takes the 2q − 1 bins around 0. */
export function notchBins(skirt: Float64Array, centralPower: number, noisePerBin: number): number {
  if (!(centralPower > 9 * noisePerBin)) return 0;
  const floor = Math.max(noisePerBin, 1e-9 * centralPower);
  let bins = 1;
  while (bins < skirt.length && centralPower * skirt[bins] > floor) bins++;
  return bins;
}
