;; Writes a queue of rows as CSV. row-queue.ts states the contract.
(module
  (import "scanner" "memory" (memory 1))
  (import "scanner" "picks" (global $picks (mut i32)))
  (import "scanner" "writeDigits" (func $writeDigits (param f64 i32) (result i32)))
  (import "scanner" "copyAsCsv" (func $copyAsCsv (param i32 i32 i32 i32) (result i32)))

  ;; Goes on to the next cell at $label, unless it was the last.
  (macro $endCell ($label)
    (i32.store8 (local.get $to) (local.get $delimiter))
    ($advance $to (i32.const 1))
    (br_if $label (i32.ne (local.tee $cell (i32.add (local.get $cell) (i32.const 8))) (local.get $rowEnd)))
    (i32.store8 (i32.sub (local.get $to) (i32.const 1)) (i32.const 0x0a))
    (local.set $written (local.get $to))
    ($advance $rowEnd (local.get $rowSize))
    (br_if $label (i32.ne (local.get $cell) (local.get $stop))))

  (func (export "writeRows")
    (param $cell i32) (param $stop i32) (param $rowSize i32) (param $to i32) (param $limit i32) (param $delimiter i32) (result i32)
    (local $rowEnd i32) (local $written i32) (local $start i32) (local $end i32) (local $size i32) (local $run i32) (local $copied i32)
    (local $block v128) (local $delimiters v128) (local $quotes v128) (local $returns v128)
    (local $value i32) (local $digits i64) (local $upper i64) (local $zeros i64)
    ($toAddress $cell) ($toAddress $stop)
    (local.set $rowSize (i32.shl (local.get $rowSize) (i32.const 2)))
    (local.set $written (local.get $to))
    (local.set $rowEnd (i32.add (local.get $cell) (local.get $rowSize)))
    (block $done
      ;; A call costs every register, so the inner loop has none.
      (loop $resume
        (local.set $delimiters (i8x16.splat (local.get $delimiter)))
        ($splat $quotes 0x22) ($splat $returns 0x0d)
        (block $unusual
          (loop $usual
            (br_if $done (i32.ge_s (local.get $to) (local.get $limit)))
            (local.set $start (i32.load (local.get $cell)))
            (local.set $end (i32.load offset=4 (local.get $cell)))
            (if (i32.ge_s (local.get $end) (i32.const 0))
              (then
                ;; An empty string is quoted, which tells it from NULL.
                (br_if $unusual (i32.eqz (local.tee $size (i32.sub (local.get $end) (local.get $start)))))
                ($copyUsual
                  (v128.or (i8x16.le_u (local.get $block) (local.get $returns)) (v128.or ($is $block $delimiters) ($is $block $quotes)))
                  $unusual)
                ($advance $to (local.get $size)))
              (else (if (i32.eq (local.get $end) (i32.const -2))
                (then
                  (br_if $unusual (i32.ge_u (local.tee $value (local.get $start)) (i32.const 100_000_000)))
                  ($writeGroup 0x0100000000000000)))))
            ($endCell $usual)
            (br $done)))
        (if (i32.lt_s (local.get $end) (i32.const 0))
          (then (local.set $to (call $writeDigits (f64.convert_i32_s (local.get $start)) (local.get $to))))
          (else
            (br_if $done (i32.ge_s (i32.add (local.get $to) (i32.shl (local.get $size) (i32.const 1))) (local.get $limit)))
            (local.set $to (call $copyAsCsv (local.get $start) (local.get $end) (local.get $to) (local.get $delimiter)))))
        ($endCell $resume)))
    (i32.store (local.get $stop) ($indexOf (i32.sub (local.get $rowEnd) (local.get $rowSize))))
    (local.get $written))
)
