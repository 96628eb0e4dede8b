;; Cuts listed pairs into keys and values, and writes them as JSON. pair-list.ts states what each function gives.
(module
  (import "scanner" "memory" (memory 1))
  (import "scanner" "marks" (global $marks (mut i32)))
  (import "scanner" "copyAsJson" (func $copyAsJson (param i32 i32 i32) (result i32)))

  (macro $hash ($word) (i64.mul $word (local.get $factor)))

  ;; The memory starts with 16,384 slots, each of which holds the number of the last call that had a key with its hash.
  ;; The first also counts the calls.
  (macro $startRound ()
    (if (i32.eqz (local.get $pairs)) (then (return (i32.const 0))))
    (local.set $separators (i8x16.splat (local.get $separator)))
    (local.set $factor (i64.mul (i64.extend_i32_u (local.get $seed)) (i64.const 0x9e3779b97f4a7c15)))
    (i32.store (i32.const 0) (local.tee $round (i32.add (i32.load (i32.const 0)) (i32.const 1))))
    (local.set $stop (i32.add (local.tee $mark (global.get $marks)) (i32.shl (local.get $pairs) (i32.const 2)))))
  (macro $findSlot ($word)
    (local.set $slot (i32.shl (i32.wrap_i64 (i64.shr_u ($hash $word) (i64.const 50))) (i32.const 2))))

  (func (export "cut")
    (param $start i32) (param $pairs i32) (param $gap i32) (param $separator i32) (param $seed i32) (param $out i32) (result i32)
    (local $separators v128) (local $factor i64) (local $round i32) (local $mark i32) (local $stop i32) (local $end i32)
    (local $length i32) (local $run i32) (local $key i64) (local $slot i32) (local $mayRepeat i32)
    ($startRound)
    (loop $pair
      (local.set $end (i32.load (local.get $mark)))
      (local.set $length (i32.ctz (i8x16.bitmask (i8x16.eq (v128.load (local.get $start)) (local.get $separators)))))
      (if (i32.gt_s (local.get $length) (i32.const 16))
        (then
          (local.set $length (local.tee $run (i32.const 0)))
          (loop $longer
            ($advance $length (i32.const 16))
            (br_if $longer (i32.and (i32.lt_s (i32.add (local.get $start) (local.get $length)) (local.get $end))
              (i32.eqz (local.tee $run (i8x16.bitmask
                (i8x16.eq (v128.load (i32.add (local.get $start) (local.get $length))) (local.get $separators))))))))
          ($advance $length (i32.ctz (local.get $run)))))
      ($advance $length (local.get $start))
      (i32.store (local.get $out) (local.get $start))
      (i32.store offset=8 (local.get $out)
        (select (i32.add (local.get $length) (i32.const 1)) (i32.const -1) (i32.lt_s (local.get $length) (local.get $end))))
      (i32.store offset=12 (local.get $out) (select (local.get $end) (i32.const -1) (i32.lt_s (local.get $length) (local.get $end))))
      (i32.store offset=4 (local.get $out) (local.tee $run ($min (local.get $length) (local.get $end))))
      (local.set $length (i32.sub (local.get $run) (local.get $start)))
      ;; A key is hashed by its last 8 bytes, and by its first 8 if it is longer than that.
      (local.set $key (i64.load (i32.sub (local.get $run) (i32.const 8))))
      (local.set $key (select
        (i64.add (local.get $key) (i64.rotl ($hash (i64.load (local.get $start))) (i64.const 29)))
        (select
          (i64.shr_u (local.get $key) (i64.extend_i32_u (i32.mul (local.get $length) (i32.const -8))))
          (i64.const 1)
          (local.get $length))
        (i32.gt_u (local.get $length) (i32.const 8))))
      ($findSlot (local.get $key))
      (local.set $mayRepeat (i32.or (local.get $mayRepeat) (i32.eq (i32.load (local.get $slot)) (local.get $round))))
      (i32.store (local.get $slot) (local.get $round))
      (local.set $start (i32.add (local.get $end) (local.get $gap)))
      ($advance $out (i32.const 16))
      (br_if $pair (i32.lt_u (local.tee $mark (i32.add (local.get $mark) (i32.const 4))) (local.get $stop))))
    (local.get $mayRepeat))

  ;; It hashes no more than 16 bytes of a key, which is quicker, and leaves `cut` to tell longer ones apart.
  (func (export "mayRepeat")
    (param $start i32) (param $pairs i32) (param $gap i32) (param $separator i32) (param $seed i32) (result i32)
    (local $separators v128) (local $places v128) (local $block v128) (local $factor i64) (local $round i32)
    (local $mark i32) (local $stop i32) (local $end i32) (local $length i32) (local $slot i32)
    ($startRound)
    (local.set $places (v128.const i8x16 0 1 2 3 4 5 6 7 8 9 10 11 12 13 14 15))
    (loop $pair
      (local.set $end (i32.load (local.get $mark)))
      (local.set $block (v128.load (local.get $start)))
      (local.set $length (i32.ctz (i8x16.bitmask ($is $block $separators))))
      (local.set $block (v128.and (local.get $block) (i8x16.gt_s
        (i8x16.splat ($min (local.get $length) (i32.sub (local.get $end) (local.get $start)))) (local.get $places))))
      ($findSlot (i64.add (i64x2.extract_lane 0 (local.get $block)) (i64.rotl (i64x2.extract_lane 1 (local.get $block)) (i64.const 29))))
      (if (i32.eq (i32.load (local.get $slot)) (local.get $round)) (then (return (i32.const 1))))
      (i32.store (local.get $slot) (local.get $round))
      (local.set $start (i32.add (local.get $end) (local.get $gap)))
      (br_if $pair (i32.lt_u (local.tee $mark (i32.add (local.get $mark) (i32.const 4))) (local.get $stop))))
    (i32.const 0))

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

  (func (export "copyAsJson") (param $span i32) (param $pairs i32) (param $to i32) (param $limit i32) (result i32)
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
