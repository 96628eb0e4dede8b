;; The search of set-finder.ts, 16 bytes to an instruction. After a change, `npm run wasm` rewrites sets-binary.ts.
(module
  (import "scanner" "memory" (memory 1))

  (func (export "findInSets") (param $at i32) (param $end i32) (param $tables i32) (result i32)
    (local $block v128) (local $halves v128) (local $bits v128) (local $misses v128) (local $hits i32)
    ($prepareSets)
    (loop $next
      (if (i32.ge_s (local.get $at) (local.get $end)) (then (return (local.get $end))))
      (local.set $block (v128.load (local.get $at)))
      (local.set $misses ($missesOf (v128.load (local.get $tables))))
      (local.set $block (v128.load offset=1 (local.get $at)))
      (local.set $misses (v128.or (local.get $misses) ($missesOf (v128.load offset=16 (local.get $tables)))))
      (local.set $block (v128.load offset=2 (local.get $at)))
      (local.set $misses (v128.or (local.get $misses) ($missesOf (v128.load offset=32 (local.get $tables)))))
      (local.set $hits (i8x16.bitmask (i8x16.eq (local.get $misses) (i8x16.splat (i32.const 0)))))
      (if (i32.eqz (local.get $hits))
        (then (local.set $at (i32.add (local.get $at) (i32.const 16))) (br $next))))
    (local.set $at (i32.add (local.get $at) (i32.ctz (local.get $hits))))
    (select (local.get $at) (local.get $end) (i32.lt_s (local.get $at) (local.get $end))))
)
