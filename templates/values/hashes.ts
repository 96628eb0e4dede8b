const SHORT_MESSAGES = [64, 128, 192, 256].map((size) => new Uint8Array(size));
const SHORT_MESSAGE_VIEWS = SHORT_MESSAGES.map(({ buffer }) => new DataView(buffer));

/** A message with its padding and its length in bits, as whole blocks. It is valid until the next call. */
function paddedMessage(bytes: Uint8Array, blockSize: number, littleEndian: boolean): DataView {
  const size = Math.ceil((bytes.length + 1 + blockSize / 8) / blockSize) * blockSize;
  const padded = size <= 256 ? SHORT_MESSAGES[size / 64 - 1]! : new Uint8Array(size);
  const view = size <= 256 ? SHORT_MESSAGE_VIEWS[size / 64 - 1]! : new DataView(padded.buffer);
  for (let at = bytes.length & ~3; at < size; at += 4) view.setInt32(at, 0);
  padded.set(bytes);
  padded[bytes.length] = 0x80;
  view.setInt32(littleEndian ? size - 8 : size - 4, bytes.length << 3, littleEndian);
  view.setInt32(littleEndian ? size - 4 : size - 8, bytes.length >>> 29, littleEndian);
  return view;
}

function rotateWord(word: number, bits: number): number {
  return (word << bits) | (word >>> (32 - bits));
}

function wordsAsHex(words: readonly number[]): string {
  const codes = new Array<number>(8 * words.length);
  for (let i = 0; i < codes.length; i++)
    codes[i] = "0123456789abcdef".charCodeAt((words[i >> 3]! >>> (28 - 4 * (i & 7))) & 15);
  return String.fromCharCode(...codes);
}

const MD5_SINES = Int32Array.from({ length: 64 }, (_, i) => Math.abs(Math.sin(i + 1)) * 2 ** 32);
const MD5_SHIFTS = [7, 12, 17, 22, 5, 9, 14, 20, 4, 11, 16, 23, 6, 10, 15, 21];

// The rounds of the digests move their variables one by one, since V8 builds an array for a destructuring assignment.

export function md5Hex(bytes: Uint8Array): string {
  const view = paddedMessage(bytes, 64, true);
  const state = [0x67452301, 0xefcdab89 | 0, 0x98badcfe | 0, 0x10325476];
  for (let block = 0; block < view.byteLength; block += 64) {
    let a = state[0]! | 0;
    let b = state[1]! | 0;
    let c = state[2]! | 0;
    let d = state[3]! | 0;
    for (let i = 0; i < 64; i++) {
      const mixed =
        i < 16 ? (b & c) | (~b & d) : i < 32 ? (d & b) | (~d & c) : i < 48 ? b ^ c ^ d : c ^ (b | ~d);
      const word = (i < 16 ? i : i < 32 ? 5 * i + 1 : i < 48 ? 3 * i + 5 : 7 * i) & 15;
      const sum = (a + MD5_SINES[i]! + view.getInt32(block + 4 * word, true) + mixed) | 0;
      a = d;
      d = c;
      c = b;
      b = (b + rotateWord(sum, MD5_SHIFTS[(i >> 4) * 4 + (i & 3)]!)) | 0;
    }
    addWords(state, [a, b, c, d]);
  }
  return wordsAsHex(
    state.map((word) => (rotateWord(word, 8) & 0x00ff00ff) | (rotateWord(word, 24) & 0xff00ff00)),
  );
}

function addWords(state: number[], words: readonly number[]): void {
  for (let i = 0; i < state.length; i++) state[i] = (state[i]! + words[i]!) | 0;
}

const SHA_SCHEDULE = new Int32Array(80);

export function sha1Hex(bytes: Uint8Array): string {
  const view = paddedMessage(bytes, 64, false);
  const words = SHA_SCHEDULE;
  const state = [0x67452301, 0xefcdab89 | 0, 0x98badcfe | 0, 0x10325476, 0xc3d2e1f0 | 0];
  for (let block = 0; block < view.byteLength; block += 64) {
    let a = state[0]! | 0;
    let b = state[1]! | 0;
    let c = state[2]! | 0;
    let d = state[3]! | 0;
    let e = state[4]! | 0;
    for (let i = 0; i < 80; i++) {
      words[i] =
        i < 16
          ? view.getInt32(block + 4 * i)
          : rotateWord(words[i - 3]! ^ words[i - 8]! ^ words[i - 14]! ^ words[i - 16]!, 1);
      const mixed = i < 20 ? (b & c) | (~b & d) : i >= 40 && i < 60 ? (b & c) | (b & d) | (c & d) : b ^ c ^ d;
      const constant = i < 20 ? 0x5a827999 : i < 40 ? 0x6ed9eba1 : i < 60 ? 0x8f1bbcdc | 0 : 0xca62c1d6 | 0;
      const next = (rotateWord(a, 5) + mixed + e + constant + words[i]!) | 0;
      e = d;
      d = c;
      c = rotateWord(b, 30);
      b = a;
      a = next;
    }
    addWords(state, [a, b, c, d, e]);
  }
  return wordsAsHex(state);
}

/** The first 64 bits of the fractions of the roots of the first primes, which are SHA-2's constants. */
function primeRootBits(count: number, degree: bigint): bigint[] {
  const primes: bigint[] = [];
  for (let n = 2n; primes.length < count; n++) if (primes.every((prime) => n % prime !== 0n)) primes.push(n);
  return primes.map((prime) => {
    let root = 0n;
    for (let bit = 1n << 68n; bit > 0n; bit >>= 1n)
      if ((root | bit) ** degree <= prime << (64n * degree)) root |= bit;
    return BigInt.asUintN(64, root);
  });
}

const SHA512_ROUNDS = primeRootBits(80, 3n);
const SHA512_STARTS = primeRootBits(16, 2n);
const SHA256_ROUNDS = Int32Array.from(SHA512_ROUNDS.slice(0, 64), (bits) => Number(bits >> 32n));
const SHA256_STARTS = SHA512_STARTS.map((bits, i) => Number(BigInt.asIntN(32, i < 8 ? bits >> 32n : bits)));

type EightWords = [bigint, bigint, bigint, bigint, bigint, bigint, bigint, bigint];

function sha256Hex(bytes: Uint8Array, bits: number): string {
  const view = paddedMessage(bytes, 64, false);
  const words = SHA_SCHEDULE;
  const state = bits === 256 ? SHA256_STARTS.slice(0, 8) : SHA256_STARTS.slice(8);
  for (let block = 0; block < view.byteLength; block += 64) {
    let a = state[0]! | 0;
    let b = state[1]! | 0;
    let c = state[2]! | 0;
    let d = state[3]! | 0;
    let e = state[4]! | 0;
    let f = state[5]! | 0;
    let g = state[6]! | 0;
    let h = state[7]! | 0;
    for (let i = 0; i < 64; i++) {
      if (i < 16) words[i] = view.getInt32(block + 4 * i);
      else {
        const x = words[i - 15]!;
        const y = words[i - 2]!;
        words[i] =
          words[i - 16]! +
          (rotateWord(x, 25) ^ rotateWord(x, 14) ^ (x >>> 3)) +
          words[i - 7]! +
          (rotateWord(y, 15) ^ rotateWord(y, 13) ^ (y >>> 10));
      }
      const first =
        h +
        (rotateWord(e, 26) ^ rotateWord(e, 21) ^ rotateWord(e, 7)) +
        ((e & f) ^ (~e & g)) +
        SHA256_ROUNDS[i]! +
        words[i]!;
      const second =
        (rotateWord(a, 30) ^ rotateWord(a, 19) ^ rotateWord(a, 10)) + ((a & b) ^ (a & c) ^ (b & c));
      h = g;
      g = f;
      f = e;
      e = (d + first) | 0;
      d = c;
      c = b;
      b = a;
      a = (first + second) | 0;
    }
    addWords(state, [a, b, c, d, e, f, g, h]);
  }
  return wordsAsHex(state).slice(0, bits / 4);
}

function sha512Hex(bytes: Uint8Array, bits: number): string {
  const view = paddedMessage(bytes, 128, false);
  const words = new BigUint64Array(80);
  const wrap = (word: bigint): bigint => BigInt.asUintN(64, word);
  const turn = (word: bigint, by: bigint): bigint => (word >> by) | (word << (64n - by));
  let state = bits === 512 ? SHA512_STARTS.slice(0, 8) : SHA512_STARTS.slice(8);
  for (let block = 0; block < view.byteLength; block += 128) {
    let [a, b, c, d, e, f, g, h] = state as EightWords;
    for (let i = 0; i < 80; i++) {
      if (i < 16) words[i] = view.getBigUint64(block + 8 * i);
      else {
        const [x, y] = [words[i - 15]!, words[i - 2]!];
        words[i] =
          words[i - 16]! +
          (turn(x, 1n) ^ turn(x, 8n) ^ (x >> 7n)) +
          words[i - 7]! +
          (turn(y, 19n) ^ turn(y, 61n) ^ (y >> 6n));
      }
      const first =
        h +
        (turn(e, 14n) ^ turn(e, 18n) ^ turn(e, 41n)) +
        ((e & f) ^ (~e & g)) +
        SHA512_ROUNDS[i]! +
        words[i]!;
      const second = (turn(a, 28n) ^ turn(a, 34n) ^ turn(a, 39n)) + ((a & b) ^ (a & c) ^ (b & c));
      [h, g, f, e, d, c, b, a] = [g, f, e, wrap(d + first), c, b, a, wrap(first + second)];
    }
    state = [a, b, c, d, e, f, g, h].map((word, i) => wrap(word + state[i]!));
  }
  return state
    .map((word) => word.toString(16).padStart(16, "0"))
    .join("")
    .slice(0, bits / 4);
}

/** Null unless SHA-2 has a digest of that many bits. */
export function sha2Hex(bytes: Uint8Array, bits: number): string | null {
  if (bits === 224 || bits === 256) return sha256Hex(bytes, bits);
  return bits === 384 || bits === 512 ? sha512Hex(bytes, bits) : null;
}

const CRC_TABLE = Int32Array.from({ length: 256 }, (_, crc) => {
  for (let bit = 0; bit < 8; bit++) crc = (crc >>> 1) ^ (-(crc & 1) & 0xedb88320);
  return crc;
});

export function crc32Of(bytes: Uint8Array): number {
  let crc = -1;
  for (let at = 0; at < bytes.length; at++) crc = (crc >>> 8) ^ CRC_TABLE[(crc ^ bytes[at]!) & 0xff]!;
  return ~crc >>> 0;
}

export function littleEndianBytes(value: number | bigint | boolean, size: number): Uint8Array {
  const view = new DataView(new ArrayBuffer(8));
  view.setBigInt64(0, BigInt(value), true);
  return new Uint8Array(view.buffer, 0, size);
}

/** Spark's variant, in which each value seeds the next and each trailing byte is mixed in as a signed word. */
export function murmurHashOf(values: readonly (Uint8Array | null)[], seed = 42): number {
  let hash = seed;
  for (const bytes of values) {
    if (bytes === null) continue;
    for (let at = 0; at < bytes.length;) {
      const isWhole = at + 4 <= bytes.length;
      const word = isWhole
        ? bytes[at]! | (bytes[at + 1]! << 8) | (bytes[at + 2]! << 16) | (bytes[at + 3]! << 24)
        : (bytes[at]! << 24) >> 24;
      hash =
        Math.imul(
          rotateWord(hash ^ Math.imul(rotateWord(Math.imul(word, 0xcc9e2d51), 15), 0x1b873593), 13),
          5,
        ) + 0xe6546b64;
      at += isWhole ? 4 : 1;
    }
    hash ^= bytes.length;
    hash = Math.imul(hash ^ (hash >>> 16), 0x85ebca6b);
    hash = Math.imul(hash ^ (hash >>> 13), 0xc2b2ae35);
    hash ^= hash >>> 16;
  }
  return hash;
}
