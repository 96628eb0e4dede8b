;; Writes a queue of rows as JSON Lines. row-queue.ts states the contract, and json-rows.ts lays out the labels.
(module
  (import "scanner" "memory" (memory 1))
  (import "scanner" "picks" (global $picks (mut i32)))
  (import "scanner" "writeDigits" (func $writeDigits (param f64 i32) (result i32)))
  (import "scanner" "copyAsJson" (func $copyAsJson (param i32 i32 i32) (result i32)))

  ;; Goes on to the next cell at $label, unless it was the last.
  (macro $endCell ($label)
    (br_if $label (i32.ne (local.tee $column (i32.add (local.get $column) (i32.const 8))) (local.get $rowSize)))
    (i32.store16 (local.get $to) (i32.const 0x0a7d (; } and a line feed ;)))
    (local.set $written (local.tee $to (i32.add (local.get $to) (i32.const 2))))
    (local.set $column (i32.const 0))
    (br_if $label (i32.ne (local.tee $row (i32.add (local.get $row) (local.get $rowSize))) (local.get $stop))))

  (func (export "writeRows")
    (param $row i32) (param $stop i32) (param $rowSize i32) (param $to i32) (param $limit i32) (param $labels i32) (result i32)
    (local $column i32) (local $written i32) (local $start i32) (local $end i32) (local $size i32) (local $run i32) (local $copied i32)
    (local $block v128) (local $backslashes v128) (local $quotes v128) (local $controls v128)
    (local $value i32) (local $digits i64) (local $upper i64) (local $zeros i64)
    ($toAddress $row) ($toAddress $stop)
    (local.set $rowSize (i32.shl (local.get $rowSize) (i32.const 2)))
    (local.set $written (local.get $to))
    (block $done
      ;; A call costs every register, so the inner loop has none.
      (loop $resume
        ($splat $backslashes 0x5c) ($splat $quotes 0x22) ($splat $controls 0x1f)
        (block $unusual
          (loop $usual
            (local.set $start (i32.load (i32.add (local.get $labels) (local.get $column))))
            (local.set $end (i32.add (local.get $to) (i32.load offset=4 (i32.add (local.get $labels) (local.get $column)))))
            (br_if $done (i32.ge_s (local.get $end) (local.get $limit)))
            (loop $label
              (v128.store (local.get $to) (v128.load (local.get $start)))
              ($advance $start (i32.const 16))
              (br_if $label (i32.lt_s (local.tee $to (i32.add (local.get $to) (i32.const 16))) (local.get $end))))
            (local.set $to (local.get $end))

            (local.set $start (i32.load (i32.add (local.get $row) (local.get $column))))
            (local.set $end (i32.load offset=4 (i32.add (local.get $row) (local.get $column))))
            (if (i32.ge_s (local.get $end) (i32.const 0))
              (then
                (local.set $size (i32.sub (local.get $end) (local.get $start)))
                (i32.store8 (local.get $to) (i32.const 0x22))
                ($advance $to (i32.const 1))
                ($copyUsual
                  (v128.or (i8x16.le_u (local.get $block) (local.get $controls)) (v128.or ($is $block $backslashes) ($is $block $quotes)))
                  $unusual)
                (i32.store8 (local.tee $to (i32.add (local.get $to) (local.get $size))) (i32.const 0x22))
                ($advance $to (i32.const 1)))
              (else (if (i32.eq (local.get $end) (i32.const -2))
                (then
                  (br_if $unusual (i32.ge_u (local.tee $value (local.get $start)) (i32.const 100_000_000)))
                  ($writeGroup 0x0100000000000000))
                (else (i32.store (local.get $to) (i32.const 0x6c6c756e (; null ;))) ($advance $to (i32.const 4))))))
            ($endCell $usual)
            (br $done)))
        (if (i32.lt_s (local.get $end) (i32.const 0))
          (then (local.set $to (call $writeDigits (f64.convert_i32_s (local.get $start)) (local.get $to))))
          (else
            (br_if $done (i32.ge_s (i32.add (local.get $to) (i32.shl (local.get $size) (i32.const 1))) (local.get $limit)))
            ;; It starts again at the opening quote.
            (local.set $to (call $copyAsJson (local.get $start) (local.get $end) (i32.sub (local.get $to) (i32.const 1))))
            (br_if $done (i32.lt_s (local.get $to) (i32.const 0)))))
        ($endCell $resume)))
    (i32.store (local.get $stop) ($indexOf (local.get $row)))
    (local.get $written))
)
