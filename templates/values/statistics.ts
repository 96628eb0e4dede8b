import { decimalToDouble, divideDecimals, doubleToDecimal, fitDecimal } from "./decimal.js";
import { divideLongs, multiplyLongs, subtractLongs, type Long } from "./long.js";
import { divideRounded, powerOfTen } from "./rounding.js";

/** The sums of the 2nd, 3rd and 4th powers of the distances from the mean. Sums of plain powers would cancel. */
export interface Moments {
  count: number;
  mean: number;
  m2: number;
  m3: number;
  m4: number;
}

export function noMoments(): Moments {
  return { count: 0, mean: 0, m2: 0, m3: 0, m4: 0 };
}

export function addToMoments(moments: Moments, value: number): void {
  const distance = value - moments.mean;
  const step = distance / ++moments.count;
  moments.mean += step;
  moments.m2 += distance * (distance - step);
  moments.m3 += distance * (distance * distance - step * step) - 3 * step * moments.m2;
  moments.m4 +=
    distance * (distance * distance * distance - step * step * step) -
    4 * step * moments.m3 -
    6 * step * step * moments.m2;
}

export function mergeMoments(moments: Moments, other: Moments): void {
  const [a, b] = [moments.count, other.count];
  if (a === 0 || b === 0) return void Object.assign(moments, a === 0 ? other : moments);
  const distance = other.mean - moments.mean;
  const step = distance / (a + b);
  const spread = distance * step * a * b;
  moments.m4 +=
    other.m4 +
    spread * step * step * (a * a - a * b + b * b) +
    6 * step * step * (a * a * other.m2 + b * b * moments.m2) +
    4 * step * (a * other.m3 - b * moments.m3);
  moments.m3 += other.m3 + spread * step * (a - b) + 3 * step * (a * other.m2 - b * moments.m2);
  moments.m2 += other.m2 + spread;
  moments.mean += step * b;
  moments.count += b;
}

/** The sums of the products of the distances of `x` and `y` from their means. */
export interface Comoments {
  count: number;
  meanX: number;
  meanY: number;
  xx: number;
  xy: number;
  yy: number;
}

export function noComoments(): Comoments {
  return { count: 0, meanX: 0, meanY: 0, xx: 0, xy: 0, yy: 0 };
}

export function addToComoments(moments: Comoments, y: number, x: number): void {
  const [fromX, fromY] = [x - moments.meanX, y - moments.meanY];
  moments.meanX += fromX / ++moments.count;
  moments.meanY += fromY / moments.count;
  moments.xx += fromX * (x - moments.meanX);
  moments.xy += fromX * (y - moments.meanY);
  moments.yy += fromY * (y - moments.meanY);
}

export function mergeComoments(moments: Comoments, other: Comoments): void {
  if (other.count === 0) return;
  const [fromX, fromY] = [other.meanX - moments.meanX, other.meanY - moments.meanY];
  const share = other.count / (moments.count + other.count);
  const weight = moments.count * share;
  moments.xx += other.xx + weight * fromX * fromX;
  moments.xy += other.xy + weight * fromX * fromY;
  moments.yy += other.yy + weight * fromY * fromY;
  moments.meanX += share * fromX;
  moments.meanY += share * fromY;
  moments.count += other.count;
}

/** Flink's variance of integers, in which each division drops its remainder. */
export function wholeVariance(total: Long, squares: Long, count: number, divisor: number): Long {
  return divideLongs(subtractLongs(squares, divideLongs(squareOf(total), count)), divisor);
}

export function squareOf(value: Long): Long {
  return multiplyLongs(value, value);
}

/** Flink's variance of decimals, in which each division rounds to `places`. The sums are unscaled, from `scale` places. */
export function decimalVariance(
  total: Long,
  squares: Long,
  count: number,
  divisor: number,
  scale: number,
  places: number,
): Long | null {
  const [unit, resultUnit] = [powerOfTen(2 * scale), powerOfTen(places)];
  const excess = divideDecimals(squareOf(total), multiplyLongs(unit, count), resultUnit);
  const spread = subtractLongs(multiplyLongs(squares, resultUnit), multiplyLongs(excess, unit));
  return fitDecimal(divideRounded(spread < 0 ? 0 : spread, multiplyLongs(unit, divisor)), 38);
}

/** Flink takes the root of a variance as a double. */
export function decimalRoot(variance: Long | null, scale: number): Long | null {
  return variance === null ? null : doubleToDecimal(Math.sqrt(decimalToDouble(variance, scale)), 38, scale);
}
