import { GateFlag } from "../../data/radial.ts";
import { RAD_PER_DEG, toDb } from "../../physics/units.ts";
import {
  Covariance,
  type Kernels,
  MAX_RHOHV,
  MOMENTS,
  MomentParameter as P,
  planeLength,
  SINGLE_CHANNEL_MOMENTS,
} from "../kernels.ts";

const [DBTH, DBZH, SNRH, VRADH, WRADH, SQIH, CCORH, ZDR, PHIDP, RHOHV] = MOMENTS.keys();
const values = new Float64Array(MOMENTS.length);

/** Pulse-pair and simultaneous H/V estimators (Fukao and Hamazu 2014, chapters 5 and 6), with the noise taken off. */
export const moments: Kernels["moments"] = (covariances, channels, gates, parameters, dbzOverDbm, out, flags) => {
  const plane = planeLength(gates);
  const count = channels === 2 ? MOMENTS.length : SINGLE_CHANNEL_MOMENTS;
  const mpsPerRad = parameters[P.nyquistMps] / Math.PI;
  for (let gate = 0; gate < gates; gate++) {
    const powerH = covariances[Covariance.powerH * plane + gate];
    const powerV = covariances[Covariance.powerV * plane + gate];
    const lag1Re = covariances[Covariance.lag1Re * plane + gate];
    const lag1Im = covariances[Covariance.lag1Im * plane + gate];
    const lag1 = Math.sqrt(lag1Re * lag1Re + lag1Im * lag1Im);
    const signalH = powerH - parameters[P.noiseH];
    const signalV = powerV - parameters[P.noiseV];
    const totalH = covariances[Covariance.totalH * plane + gate] - parameters[P.noiseH];
    const snrH = signalH / parameters[P.noiseH];
    const snrBoth = Math.min(snrH, signalV / parameters[P.noiseV]);

    values[DBZH] = toDb(signalH) + parameters[P.unitPowerDbm] + dbzOverDbm[gate];
    values[DBTH] = toDb(totalH) + parameters[P.unitPowerDbm] + dbzOverDbm[gate];
    values[CCORH] = Math.min(toDb(signalH / totalH), 0);
    values[SNRH] = toDb(snrH);
    // v = −(vN/π)·arg R1 and σv = (vN/π)·√(2 ln(S/|R1|)).
    values[VRADH] = -mpsPerRad * Math.atan2(lag1Im, lag1Re);
    // A flat spectrum is vN/√3 wide, and none can be told to be wider.
    values[WRADH] = mpsPerRad * Math.sqrt(Math.min(2 * Math.log(Math.max(signalH / lag1, 1)), Math.PI ** 2 / 3));
    values[SQIH] = Math.min(lag1 / powerH, 1);
    if (channels === 2) {
      const crossRe = covariances[Covariance.crossRe * plane + gate];
      const crossIm = covariances[Covariance.crossIm * plane + gate];
      const cos = parameters[P.systemPhaseCos];
      const sin = parameters[P.systemPhaseSin];
      const phidpDeg = Math.atan2(crossIm * cos - crossRe * sin, crossRe * cos + crossIm * sin) / RAD_PER_DEG;
      values[ZDR] = toDb(signalH / signalV) + parameters[P.zdrCorrectionDb];
      values[PHIDP] = Math.fround(phidpDeg) <= -180 ? 180 : phidpDeg;
      values[RHOHV] = Math.min(Math.sqrt((crossRe * crossRe + crossIm * crossIm) / (signalH * signalV)), MAX_RHOHV);
    }

    const isBroken = !Number.isFinite(powerH + powerV);
    const isClipped = covariances[Covariance.peak * plane + gate] >= parameters[P.clipLevel];
    let flag = isBroken || isClipped ? GateFlag.saturated : 0;
    for (let moment = 0; moment < count; moment++) {
      const snr = moment === DBTH ? totalH / parameters[P.noiseH] : moment < SINGLE_CHANNEL_MOMENTS ? snrH : snrBoth;
      const isWeak = !(snr >= parameters[P.minSnr + moment]);
      const isIncoherent = !isWeak && values[SQIH] < parameters[P.minSqi + moment];
      const isDistorted = isClipped && moment !== VRADH && parameters[P.keepSaturated] === 0;
      if (!isBroken) flag |= (isWeak ? GateFlag.noise : 0) | (isIncoherent ? GateFlag.incoherent : 0);
      out[moment * plane + gate] = isBroken || isWeak || isIncoherent || isDistorted ? Number.NaN : values[moment];
    }
    const isAllClutter =
      totalH > parameters[P.minSnr + DBZH] * parameters[P.noiseH] && snrH < parameters[P.minSnr + DBZH];
    flags[gate] = flag | (isAllClutter && !isBroken ? GateFlag.clutter : 0);
  }
};
