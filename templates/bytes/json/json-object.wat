;; Writes a list of pairs as a JSON object. json-output.ts states the contract.
(module
  (import "scanner" "memory" (memory 1))
  (import "scanner" "copyAsJson" (func $copyAsJson (param i32 i32 i32) (result i32)))

  ;; Copies 16 bytes of the span to just after its opening quote, and gives a bit for each that needs an escape.
  (macro $copyBlock ($from $after)
    (v128.store $after (local.get $to) (local.tee $block (v128.load $from (local.get $start))))
    (i8x16.bitmask (v128.or (i8x16.le_u (local.get $block) (local.get $controls)) (v128.or ($is $block $quotes) ($is $block $backslashes)))))

  ;; Writes the span at $offset, and then the $ending of two bytes, which starts with a quote. $copy says how far it is plain.
  (macro $writeSpan ($offset $endOffset $copy $ending)
    (local.set $size (i32.sub (i32.load $endOffset (local.get $span)) (local.tee $start (i32.load $offset (local.get $span)))))
    (block $written
      (if (i32.ge_s (local.get $start) (i32.const 0))
        (then (if (i32.le_u (local.get $size) (i32.ctz $copy))
          (then
            (i32.store8 (local.get $to) (i32.const 0x22))
            (i32.store16 offset=1 (local.tee $to (i32.add (local.get $to) (local.get $size))) (i32.const $ending))
            ($advance $to (i32.const 3))
            (br $written)))))
      (if (i32.ge_s (i32.add (local.get $to) (i32.shl (local.get $size) (i32.const 1))) (local.get $limit))
        (then (return (i32.const -1))))
      (local.set $to (call $copyAsJson (local.get $start) (i32.add (local.get $start) (local.get $size)) (local.get $to)))
      (if (i32.lt_s (local.get $to) (i32.const 0)) (then (return (i32.const -1))))
      (i32.store8 (local.get $to) (i32.shr_u (i32.const $ending) (i32.const 8)))
      ($advance $to (i32.const 1))))

  (func (export "copyPairs") (param $span i32) (param $pairs i32) (param $to i32) (param $limit i32) (result i32)
    (local $stop i32) (local $start i32) (local $size i32) (local $block v128)
    (local $quotes v128) (local $backslashes v128) (local $controls v128)
    ($splat $quotes 0x22) ($splat $backslashes 0x5c) ($splat $controls 0x1f)
    (local.set $stop (i32.add (local.get $span) (i32.shl (local.get $pairs) (i32.const 4))))
    (i32.store8 (local.get $to) (i32.const 0x7b (; { ;)))
    ($advance $to (i32.const 1))
    (loop $next
      (if (i32.ge_s (local.get $to) (local.get $limit)) (then (return (i32.const -1))))
      ($writeSpan offset=0 offset=4 (i32.or (i32.const 0x10000) (block (result i32) ($copyBlock offset=0 offset=1))) 0x3a22)
      ($writeSpan offset=8 offset=12
        (i32.or (block (result i32) ($copyBlock offset=0 offset=1)) (i32.shl (block (result i32) ($copyBlock offset=16 offset=17)) (i32.const 16)))
        0x2c22)
      (br_if $next (i32.lt_u (local.tee $span (i32.add (local.get $span) (i32.const 16))) (local.get $stop))))
    (i32.store8 (i32.sub (local.get $to) (i32.const 1)) (i32.const 0x7d (; } ;)))
    (local.get $to))
)
