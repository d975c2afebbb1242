import { expect, test } from "vitest";
import { rowsFromNorth } from "../../drivers/recordings/odim/rays.ts";

const rowsAt = (count, azimuthAt) =>
  rowsFromNorth(Array.from({ length: count }, (_, ray) => ({ azimuthDeg: azimuthAt(ray) % 360 })));
const emptyIn = (rows) => rows.filter(({ radial }) => !radial).map(({ azimuthDeg }) => azimuthDeg);

test("a whole turn whose angles are rounded has no empty row", () => {
  const rows = rowsAt(512, (ray) => Math.round(100 * (315.35 + (360 * ray) / 512)) / 100);
  expect([rows.length, emptyIn(rows)]).toEqual([512, []]);
});

test("a sector with uneven steps has empty rows only outside it, and each row lies near its even place", () => {
  const rows = rowsAt(300, (ray) => 270.3 + 0.6 * ray + 0.15 * Math.sin(1.3 * ray));
  expect(rows).toHaveLength(600);
  expect(emptyIn(rows).filter((deg) => deg < 90 || deg > 270)).toEqual([]);
  expect(Math.max(...rows.map(({ azimuthDeg }, row) => Math.abs(azimuthDeg - 0.6 * (row + 0.5))))).toBeLessThan(0.3);
});

test("a ray that was lost leaves its row empty", () => {
  expect(emptyIn(rowsAt(35, (ray) => 5 + 10 * (ray < 7 ? ray : ray + 1)))).toEqual([75]);
});
