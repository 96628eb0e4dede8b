;; Writes a span as a CSV cell. text-copies.ts states the contract, and has its plain twin.
(module
  (import "scanner" "memory" (memory 1))

  (func (export "copyAsCsv") (param $start i32) (param $end i32) (param $first i32) (param $delimiter i32) (result i32)
    (local $at i32) (local $to i32) (local $block v128) (local $left i32) (local $run i32)
    (if (i32.lt_s (local.get $start) (i32.const 0)) (then (return (local.get $first))))
    (local.set $at (local.get $start))
    (local.set $to (local.get $first))
    ($copyUntil (v128.or
      (v128.or ($isByte (local.get $delimiter)) ($isByte (i32.const 0x22)))
      (v128.or ($isByte (i32.const 0x0a)) ($isByte (i32.const 0x0d)))))
    (if (i32.eq (local.get $at) (local.get $end))
      (then (if (i32.ne (local.get $start) (local.get $end)) (then (return (local.get $to))))))
    (local.set $at (local.get $start))
    (local.set $to (local.get $first))
    ($copyQuoted ($isByte (i32.const 0x22)) 0x22))
)
