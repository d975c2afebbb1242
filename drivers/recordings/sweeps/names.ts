// Which of a file's fields is which of Virga's.
import { IMPORTED_FIELDS } from "../../../config/schema/import.ts";
import type { Config } from "../../../config/schema/index.ts";
import { FIELDS, type FieldName } from "../../../dsp/data/radial.ts";
import { ODIM_NAMES } from "../odim/quantities.ts";
import { type StoredField, Unreadable } from "./sweep-file.ts";

/**
 * Each field's common names, best first, in ODIM, LROSE, Py-ART, ARM and the makers' files. A moment that no processing
 * has touched comes before one that has been corrected. Case and underscores do not count.
 */
const NAMES: Partial<Record<FieldName, string>> = {
  DBTH: "DBTH TH DBT total_power total_power_horizontal unfiltered_reflectivity uncorrected_reflectivity UH UDBZ",
  DBZH: "DBZH DBZHC_F DBZ_F DBZHC DBZ reflectivity reflectivity_horizontal reflectivity_h reflectivity_hh reflectivity_copol REF ZH DZ Z equivalent_reflectivity_factor corrected_reflectivity corrected_reflectivity_horizontal CZ",
  SNRH: "SNRH SNRHC SNR signal_to_noise_ratio signal_to_noise_ratio_hh signal_to_noise_ratio_h signal_to_noise_ratio_copolar_h signal_to_noise_ratio_copol signal_noise_ratio_h USNRHC",
  VRADH:
    "VRADH VRAD VEL_F VEL VELH velocity mean_doppler_velocity mean_doppler_velocity_copol doppler_velocity radial_velocity VR VE V UVRADH VRADDH corrected_velocity dealiased_velocity",
  WRADH:
    "WRADH WRAD WIDTH_F WIDTH WIDTHH spectrum_width spectral_width spectral_width_copol doppler_spectrum_width SW W UWRADH",
  SQIH: "SQIH SQI NCP normalized_coherent_power norm_coherent_power signal_quality_index",
  CCORH: "CCORH CCOR clutter_correction_ratio_hh",
  ZDR: "ZDR_F ZDR differential_reflectivity diff_reflectivity DR UZDR ZDRM uncorrected_differential_reflectivity corrected_differential_reflectivity",
  PHIDP:
    "PHIDP PHIDP_F UPHIDP PSIDP differential_phase uncorrected_differential_phase total_differential_phase dp_phase_shift PHI PH DP unfolded_differential_phase corrected_differential_phase",
  RHOHV:
    "RHOHV_F RHOHV RHO cross_correlation_ratio cross_correlation_ratio_hv copol_correlation_coeff copol_coeff CC RH URHOHV uncorrected_cross_correlation_ratio corrected_cross_correlation_ratio",
  KDP: "KDP KD specific_differential_phase corrected_specific_differential_phase",
  RATE: "RATE RR rain_rate radar_estimated_rain_rate",
};

/** The standard names of CfRadial and FM 301, less the "radar_" that some have in front. */
const STANDARD_NAMES: Partial<Record<FieldName, RegExp>> = {
  DBZH: /^(linear_|corrected_)?equivalent_reflectivity_factor(_hh?)?$/,
  SNRH: /^signal_to_noise_ratio(_hh?|_co_?polar_h)?$/,
  VRADH: /^(corrected_)?radial_velocity_of_scatterers_(away_from|toward)_instrument(_h)?$/,
  WRADH: /^doppler_spectrum_width(_h)?$/,
  SQIH: /^normalized_coherent_power(_h)?$/,
  ZDR: /^(corrected_)?(log_)?differential_reflectivity_hv$/,
  PHIDP: /^(total_)?differential_phase_hv$/,
  RHOHV: /^(cross_correlation_ratio|correlation_coefficient)_hv$/,
  KDP: /^specific_differential_phase_hv$/,
  RATE: /^(estimated_(rain|precipitation)_rate|rainfall_rate)$/,
};

/** These share a standard name with the moment, and are something else. */
const LOOKALIKE =
  /(^|_)(vv?|vertical|xpol|crosspol.*|clut.*|texture|noise_?floor|simulated)($|_)|^(DBZ|T|VRAD|WRAD|SNR)VC?$/i;
const PROCESSED = /(?<!un)corr|atten|unfold|dealias|enhanced/i;

export type FieldMatches = Partial<Record<FieldName, StoredField>>;

const plain = (name: string): string => name.toLowerCase().replace(/[\s_-]/g, "");

function byCommonName(name: FieldName, fields: StoredField[]): StoredField | undefined {
  const wanted = (NAMES[name] ?? "").split(" ").map(plain);
  const rank = (field: StoredField) => wanted.indexOf(plain(field.name));
  return fields.filter((field) => field.name && rank(field) >= 0).sort((a, b) => rank(a) - rank(b))[0];
}

const standardNameOf = ({ standardName }: StoredField): string => standardName.toLowerCase().replace(/^radar_/, "");

function byStandardName(name: FieldName, fields: StoredField[]): StoredField | undefined {
  const found = fields.filter(
    (field) => STANDARD_NAMES[name]?.test(standardNameOf(field)) && !LOOKALIKE.test(field.name),
  );
  return found.find((field) => !PROCESSED.test(field.name)) ?? found[0];
}

/** A short name may mean something else, which its standard name then shows. Unfiltered reflectivity has none of its own. */
const contradicts = (field: StoredField, name: FieldName): boolean =>
  Object.entries(STANDARD_NAMES).some(
    ([other, names]) => other !== (name === "DBTH" ? "DBZH" : name) && names.test(standardNameOf(field)),
  );

/** The user's names must be in the file, though not in every sweep. */
export function refuseUnknownNames(present: string[], named: Config["import"]["fields"]): void {
  for (const [name, wanted] of Object.entries(named)) {
    if (wanted !== undefined && wanted !== "none" && !present.includes(wanted))
      throw new Unreadable(`import.fields.${name} names ${wanted}, but its fields are ${present.join(", ")}`);
  }
}

/** Of one sweep. The user's names come first, then the common ones, and then the standard names. */
export function matchFields(fields: StoredField[], named: Config["import"]["fields"], isOurs: boolean): FieldMatches {
  const matches: FieldMatches = {};
  for (const name of isOurs ? (Object.keys(FIELDS) as FieldName[]) : [])
    matches[name] = fields.find((field) => [name, ODIM_NAMES[name]].includes(field.name));
  for (const name of IMPORTED_FIELDS) {
    if (named[name] !== undefined) matches[name] = fields.find((field) => field.name === named[name]);
  }
  const sought = IMPORTED_FIELDS.filter((name) => named[name] === undefined && !matches[name]);
  const free = () => fields.filter((field) => !Object.values(matches).includes(field));
  for (const name of sought) {
    matches[name] = byCommonName(
      name,
      free().filter((field) => !contradicts(field, name)),
    );
  }
  for (const name of sought) matches[name] ??= byStandardName(name, free());
  if (sought.includes("DBZH")) matches.DBZH ??= matches.DBTH;
  return Object.fromEntries(Object.entries(matches).filter(([, field]) => field));
}

/** Correcting such a field again would count the loss twice. */
export const isCorrectedForLoss = ({ name, longName }: StoredField): boolean =>
  /atten|_AC$/i.test(name) ||
  (/attenuation.corrected|corrected.for.attenuation/i.test(longName) && !/(un|not\s)corrected/i.test(longName));
