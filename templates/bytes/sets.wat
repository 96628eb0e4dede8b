;; The search of set-finder.ts, 16 bytes to an instruction. After a change, `npm run wasm` rewrites sets-binary.ts.
;; A table has a byte for each low half of a character, with a bit for each high half that is not in the set.
(module
  (import "scanner" "memory" (memory 1))

  (func (export "findInSets") (param $at i32) (param $end i32) (param $tables i32) (result i32)
    (local $block v128) (local $halves v128) (local $bits v128) (local $misses v128) (local $hits i32)
    (local.set $halves (i8x16.splat (i32.const 15)))
    (local.set $bits (i64x2.splat (i64.const 0x8040201008040201)))
    (loop $next
      (if (i32.ge_s (local.get $at) (local.get $end)) (then (return (local.get $end))))
      (local.set $block (v128.load (local.get $at)))
      (local.set $misses (v128.and
        (i8x16.swizzle (v128.load (local.get $tables)) (v128.and (local.get $block) (local.get $halves)))
        (i8x16.swizzle (local.get $bits) (v128.and (i16x8.shr_u (local.get $block) (i32.const 4)) (local.get $halves)))))
      (local.set $block (v128.load offset=1 (local.get $at)))
      (local.set $misses (v128.or (local.get $misses) (v128.and
        (i8x16.swizzle (v128.load offset=16 (local.get $tables)) (v128.and (local.get $block) (local.get $halves)))
        (i8x16.swizzle (local.get $bits) (v128.and (i16x8.shr_u (local.get $block) (i32.const 4)) (local.get $halves))))))
      (local.set $block (v128.load offset=2 (local.get $at)))
      (local.set $misses (v128.or (local.get $misses) (v128.and
        (i8x16.swizzle (v128.load offset=32 (local.get $tables)) (v128.and (local.get $block) (local.get $halves)))
        (i8x16.swizzle (local.get $bits) (v128.and (i16x8.shr_u (local.get $block) (i32.const 4)) (local.get $halves))))))
      (local.set $hits (i8x16.bitmask (i8x16.eq (local.get $misses) (i8x16.splat (i32.const 0)))))
      (if (i32.eqz (local.get $hits))
        (then (local.set $at (i32.add (local.get $at) (i32.const 16))) (br $next))))
    (local.set $at (i32.add (local.get $at) (i32.ctz (local.get $hits))))
    (select (local.get $at) (local.get $end) (i32.lt_s (local.get $at) (local.get $end))))
)
