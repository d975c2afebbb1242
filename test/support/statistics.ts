export const present = (values) => Array.from(values).filter((value) => value !== null && !Number.isNaN(value));
export const mean = (values) => values.reduce((sum, value) => sum + value, 0) / values.length;
export const rms = (values) => Math.sqrt(mean(values.map((value) => value ** 2)));
export const median = (values) => values.toSorted((a, b) => a - b)[values.length >> 1];
export const wrapped = (value, period) => value - period * Math.round(value / period);

export function deviation(values) {
  const centre = mean(values);
  return rms(values.map((value) => value - centre));
}
