;; Writes a span as a JSON string. text-copies.ts states the contract, and has its plain twin.
(module
  (import "scanner" "memory" (memory 1))

  (func (export "copyAsJson") (param $at i32) (param $end i32) (param $to i32) (result i32)
    (local $block v128) (local $left i32) (local $run i32)
    (if (i32.lt_s (local.get $at) (i32.const 0))
      (then (i32.store (local.get $to) (i32.const 0x6c6c756e (; null ;))) (return (i32.add (local.get $to) (i32.const 4)))))
    ($copyQuoted
      (v128.or
        (i8x16.le_u (local.get $block) (i8x16.splat (i32.const 0x1f)))
        (v128.or ($isByte (i32.const 0x22)) ($isByte (i32.const 0x5c))))
      0x5c))
)
