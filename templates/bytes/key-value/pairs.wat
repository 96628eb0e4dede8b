;; Cuts listed pairs into keys and values. pair-list.ts states what each function gives.
(module
  (import "scanner" "memory" (memory 1))
  (import "scanner" "marks" (global $marks (mut i32)))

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
)
