// Sets of binary codes, one to a pulse, whose range sidelobes cancel over the set (Fukao and Hamazu 2014, chapter 8).

const signsOf = (text: string): number[] => [...text].map((sign) => (sign === "+" ? 1 : -1));
const negated = (code: number[]): number[] => code.map((sign) => -sign);

/** Golay's doubling. The order A B B A also cancels the sidelobes of a slowly turning phase. */
function complementary(chips: number): number[][] {
  let [a, b] = [[1], [1]];
  while (a.length < chips) [a, b] = [a.concat(b), a.concat(negated(b))];
  return [a, b, b, a];
}

/** Spano and Ghebrebrhan (1996). Any two chips are orthogonal over the set, so it holds where the echo is cut short too. */
function spano(first: string, second: string, turned: (code: number[]) => number[]): number[][] {
  const [a, b] = [first, second].map(signsOf);
  const [backA, backB] = [a, b].map((code) => turned(code.toReversed()));
  return [a, b, backB, backA, b, a, backA, backB];
}

export function codeSetOf({ name, chips }: { name: string; chips: number }): number[][] {
  if (name === "spano-4") return spano("+---", "++-+", (code) => code);
  if (name === "spano-8") return [...spano("-++-----", "++--+-+-", negated), ...spano("+--+----", "-+-+++--", negated)];
  return complementary(chips);
}
