// A linear fit whose residuals are correlated, in a mixture of known patterns of unknown sizes. Each mixture on a grid gives a
// generalised least-squares fit, and they are averaged by their restricted likelihood (Patterson and Thompson 1971). So the
// variances hold the doubt about the mixture too.
import { blend, factorise, innerProduct, logDeterminantOf, substituteBack, triangleOf, whiten } from "./cholesky.ts";
import { byLikelihood } from "./statistics.ts";

/** Residuals are never taken as smaller than this, so that exact values divide nothing by zero. */
const LEAST_VARIANCE = 1e-6;

export interface Pattern<Sample> {
  covarianceOf(a: Sample, b: Sample): number;
  /** The deviations that it may have, as multiples of the independent noise's. All are as likely. */
  sizes: readonly number[];
}

export interface Problem<Sample> {
  valueOf(sample: Sample): number;
  terms: ((sample: Sample) => number)[];
  /** The variance of a sample's independent noise, compared with a typical one's. */
  noiseOf(sample: Sample): number;
  patterns: Pattern<Sample>[];
}

export interface CorrelatedFit {
  /** For each term. */
  values: number[];
  variances: number[];
}

const mixturesOf = (sizes: (readonly number[])[]): number[][] =>
  sizes.reduce<number[][]>((all, own) => all.flatMap((mixture) => own.map((size) => [...mixture, size ** 2])), [[]]);

/** Undefined if the samples do not determine the terms and the size of the residuals. */
export function fitCorrelated<Sample>(samples: readonly Sample[], problem: Problem<Sample>): CorrelatedFit | undefined {
  const { terms, patterns } = problem;
  const freedom = samples.length - terms.length;
  if (freedom <= 2) return undefined;
  const parts = patterns.map(({ covarianceOf }) => triangleOf(samples, covarianceOf));
  const noises = samples.map(problem.noiseOf);
  const given = [...terms, problem.valueOf].map((termOf) => Float64Array.from(samples, termOf));
  const [lower, white] = [triangleOf(samples, () => 0), given.map((column) => column.slice())];
  const [columns, left] = [white.slice(0, -1), white[terms.length]];

  const fits = mixturesOf(patterns.map(({ sizes }) => sizes)).map((mixture) => {
    factorise(blend(parts, mixture, noises, lower));
    for (const [at, column] of white.entries()) {
      column.set(given[at]);
      whiten(lower, column);
    }
    const normal = factorise(triangleOf(columns, innerProduct));
    const solved = (rightOf: (column: Float64Array, term: number) => number) =>
      substituteBack(normal, whiten(normal, Float64Array.from(columns.map(rightOf))));
    const values = solved((column) => innerProduct(column, left));
    for (const [term, column] of columns.entries())
      for (let at = 0; at < left.length; at++) left[at] -= values[term] * column[at];
    const squares = innerProduct(left, left) + freedom * LEAST_VARIANCE;
    return {
      logWeight: -logDeterminantOf(lower) - logDeterminantOf(normal) - (freedom / 2) * Math.log(squares),
      values,
      // Student's, since the noise's own size is estimated.
      variances: terms.map((_, term) => (solved((_, at) => Number(at === term))[term] * squares) / (freedom - 2)),
    };
  });

  const { logTotal, averaged } = byLikelihood(fits);
  if (!Number.isFinite(logTotal)) return undefined;
  const values = terms.map((_, term) => averaged((fit) => fit.values[term]));
  return {
    values,
    variances: values.map((value, term) => averaged((fit) => fit.variances[term] + (fit.values[term] - value) ** 2)),
  };
}
