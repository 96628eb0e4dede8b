;; The replacing of set-replace.ts, on ASCII. It reads and writes up to 16 bytes past the end. A table has the 16 bytes
;; that $missesOf takes, and then the 16 bytes of the replacement.
;; After a change, `npm run wasm` rewrites set-replace-binary.ts.
(module
  (import "scanner" "memory" (memory 1))

  ;; One bit for each of the 16 bytes at $at that is in the set.
  (macro $members ()
    (local.set $block (v128.load (local.get $at)))
    (i8x16.bitmask (i8x16.eq (i8x16.splat (i32.const 0)) ($missesOf (local.get $misses)))))

  (func (export "replaceSet")
    (param $at i32) (param $end i32) (param $to i32) (param $table i32) (param $length i32) (param $takesRuns i32) (result i32)
    (local $block v128) (local $halves v128) (local $bits v128) (local $misses v128) (local $count i32)
    ($prepareSets)
    (local.set $misses (v128.load (local.get $table)))
    (loop $next
      (if (i32.ge_s (local.get $at) (local.get $end)) (then (return (local.get $to))))
      (local.set $count (i32.ctz (i32.or ($members) (i32.const 0x10000))))
      (v128.store (local.get $to) (local.get $block))
      (if (i32.ge_s (i32.add (local.get $at) (local.get $count)) (local.get $end))
        (then (return (i32.add (local.get $to) (i32.sub (local.get $end) (local.get $at))))))
      ($advance $at (local.get $count))
      ($advance $to (local.get $count))
      (br_if $next (i32.eq (local.get $count) (i32.const 16)))
      (v128.store (local.get $to) (v128.load offset=16 (local.get $table)))
      ($advance $to (local.get $length))
      ($advance $at (i32.const 1))
      (br_if $next (i32.eqz (local.get $takesRuns)))
      (loop $run
        (local.set $count (i32.ctz (i32.xor ($members) (i32.const -1))))
        ($advance $at (local.get $count))
        (br_if $run (i32.and (i32.eq (local.get $count) (i32.const 16)) (i32.lt_s (local.get $at) (local.get $end)))))
      (br $next))
    (unreachable))
)
