;; Sends each listed pair of a batch of texts to its key's slot, by a hash of how it starts. key-match.ts lays out the table.
(module
  (import "scanner" "memory" (memory 1))
  (import "scanner" "marks" (global $marks (mut i32)))
  (import "scanner" "picks" (global $picks (mut i32)))

  (func (export "listTexts") (param $texts i32) (param $count i32) (param $delimiter i32)
    (local $v0 v128) (local $v1 v128) (local $v2 v128) (local $v3 v128) (local $delimiters v128) (local $hits i64)
    (local $text i32) (local $lastText i32) (local $at i32) (local $end i32) (local $first i32) (local $out i32) (local $after i32)
    (local.set $delimiters (i8x16.splat (local.get $delimiter)))
    (local.set $out (global.get $marks))
    ($eachText (block ($listText ($eachBlock (block
      (local.set $hits (i64.and ($blockBits $is $delimiters) ($bitsInside)))
      ($appendHits $storeSix 24)))))))

  ;; -1 for a byte that starts a separator, and 0 for any other.
  (macro $isSeparator ($at) (i32.load8_s offset=3072 (i32.add (local.get $table) (i32.load8_u $at))))
  (macro $separatorHalves () (v128.load offset=3328 (local.get $table)))
  (macro $slotsSize () (i32.load offset=3344 (local.get $table)))
  (macro $gap () (i32.load offset=3348 (local.get $table)))
  (macro $isFirstKept () (i32.load offset=3352 (local.get $table)))
  (macro $isMulti () (i32.load offset=3356 (local.get $table)))
  (macro $isSet () (i32.load offset=3360 (local.get $table)))
  (macro $separator () (i32.load offset=3364 (local.get $table)))
  (macro $bareValue () (i32.load offset=3368 (local.get $table)))
  (macro $bin () (i32.add (local.get $table) (i32.const 3376)))

  (macro $lengthBits () (i32.load offset=16 (local.get $entry)))
  (macro $quickPair () (i32.load offset=20 (local.get $entry)))
  (macro $length () (i32.load offset=24 (local.get $entry)))
  (macro $slot () (i32.load offset=28 (local.get $entry)))
  (macro $keyLength () (i32.load offset=32 (local.get $entry)))
  (macro $bareLength () (i32.load offset=36 (local.get $entry)))
  (macro $pattern () (i32.load offset=40 (local.get $entry)))
  (macro $nextEntry () (i32.load offset=44 (local.get $entry)))

  (macro $clearSlots ()
    (local.set $out (local.get $slots))
    (local.set $lastSlot (i32.add (local.get $slots) ($slotsSize)))
    (loop $clear
      (v128.store (local.get $out) (v128.const i64x2 -1 -1))
      (br_if $clear (i32.lt_u (local.tee $out (i32.add (local.get $out) (i32.const 16))) (local.get $lastSlot)))))

  ;; A pair starts after the mark before it. The last match stays, so where the first is kept the walk is backwards.
  (macro $eachPair ($body)
    (local.set $mark (local.get $firstMark))
    (loop $pair
      (local.set $start (i32.add (i32.load (local.get $mark)) (local.get $gap)))
      (local.set $end (i32.load offset=4 (local.get $mark)))
      $body
      (br_if $pair (i32.ne (local.tee $mark (i32.add (local.get $mark) (local.get $step))) (local.get $stop)))))

  (macro $findEntry ()
    (local.set $entry (i32.load (i32.add (local.get $table) (i32.shl (i32.wrap_i64 (i64.shr_u
      (i64.mul (i64.load (local.get $start))
        (i64.load offset=1024 (i32.add (local.get $table) (i32.shl (i32.load8_u (local.get $start)) (i32.const 3)))))
      (i64.const 56))) (i32.const 2))))))

  ;; A pair that differs from its entry is stored too, in the bin, which is cheaper than a branch that can't be predicted.
  (macro $storePairs ($differences)
    ($eachPair (block
      ($findEntry)
      (br_if $unusual (i32.lt_s (i32.sub (local.get $end) (local.get $start)) ($quickPair)))
      (local.set $run (i32.and ($lengthBits)
        (i32.add (i8x16.bitmask (i8x16.eq (v128.load (local.get $start)) (v128.load (local.get $entry)))) (i32.const 1))))
      (local.set $out (select (local.get $bin) (i32.add (local.get $slots) ($slot)) $differences))
      (i32.store (local.get $out) (i32.add (local.get $start) ($length)))
      (i32.store offset=4 (local.get $out) (local.get $end)))))

  ;; Tests of $block. The halves have a byte for each low half of a separator, with a bit for each high half.
  (macro $hasSole () (i8x16.bitmask ($is $block $separators)))
  (macro $hasOfSet ()
    (i8x16.bitmask (i8x16.ne (v128.const i64x2 0 0) (v128.and
      (i8x16.swizzle ($separatorHalves) (v128.and (local.get $block) (local.get $fifteens)))
      (i8x16.swizzle (v128.const i64x2 0x8040201008040201 0) (v128.and (i16x8.shr_u (local.get $block) (i32.const 4)) (local.get $fifteens)))))))

  ;; Moves $at to the first separator, or else to $end or beyond.
  (macro $findSeparator ($test)
    (loop $longer
      (local.set $block (v128.load (local.get $at)))
      ($advance $at (local.tee $run (i32.ctz (i32.or (i32.const 0x10000) ($test)))))
      (if (i32.lt_s (local.get $at) (local.get $end)) (then (br_if $longer (i32.eq (local.get $run) (i32.const 16)))))))

  (macro $skipSeparators ($at)
    (loop $skip
      (if (i32.and ($isSeparator (local.get $at)) (i32.lt_s (local.get $at) (local.get $end)))
        (then ($advance $at (i32.const 1)) (br $skip)))))

  (macro $checkValues ($test)
    (local.set $out (local.get $slots))
    (loop $value
      ;; A key that is absent is searched at 0, which is past its end.
      (local.set $end (i32.load offset=4 (local.get $out)))
      (local.set $at (select (i32.const 0) (i32.load (local.get $out)) (i32.lt_s (local.get $end) (i32.const 0))))
      ($findSeparator $test)
      (br_if $unusual (i32.lt_s (local.get $at) (local.get $end)))
      (br_if $value (i32.lt_u (local.tee $out (i32.add (local.get $out) (i32.const 8))) (local.get $lastSlot)))))

  (macro $store ($from $to)
    (i32.store (local.tee $out (i32.add (local.get $slots) ($slot))) $from)
    (i32.store offset=4 (local.get $out) $to))

  ;; Takes any pair under any rules.
  (func $matchUnusual (param $table i32) (param $slots i32) (param $firstMark i32) (param $stop i32) (param $step i32)
    (local $gap i32) (local $mark i32) (local $start i32) (local $end i32) (local $entry i32) (local $out i32) (local $lastSlot i32)
    (local $same i32) (local $run i32) (local $from i32) (local $at i32) (local $to i32) (local $block v128) (local $fifteens v128)
    (local.set $gap ($gap))
    ($splat $fifteens 15)
    ($clearSlots)
    ($eachPair (block $read
      (if ($isMulti) (then ($skipSeparators $start)))
      ($findEntry)
      (br_if $read (i32.eqz ($length)))
      (loop $chain
        (block $tried
          ($countSame (local.get $start) ($pattern) (i32.sub (local.get $end) (local.get $start)))
          (br_if $tried (i32.lt_s (local.get $same) ($keyLength)))
          (if (i32.eq (i32.sub (local.get $end) (local.get $start)) ($bareLength))
            (then ($store ($bareValue) ($bareValue)) (br $tried)))
          (br_if $tried (i32.gt_s (local.tee $from (i32.add (local.get $start) ($length))) (local.get $end)))
          (br_if $tried (i32.eqz
            (select ($isSeparator (i32.add (local.get $start) ($keyLength))) (i32.ge_s (local.get $same) ($length)) ($isSet))))
          (local.set $to (local.get $end))
          ;; MULTI_KEYVALUE takes a pair only if exactly two pieces lie among the separators.
          (if ($isMulti)
            (then
              ($skipSeparators $from)
              (local.set $at (local.get $from))
              ($findSeparator $hasOfSet)
              (local.set $to ($min (local.get $at) (local.get $end)))
              ($skipSeparators $at)
              (br_if $tried (i32.or (i32.eq (local.get $from) (local.get $to)) (i32.lt_s (local.get $at) (local.get $end))))))
          ($store (local.get $from) (local.get $to)))
        (br_if $chain (local.tee $entry ($nextEntry)))))))

  (func (export "match") (param $table i32) (param $texts i32) (param $count i32) (param $stride i32) (param $slots i32)
    (local $text i32) (local $lastText i32) (local $before i32) (local $firstMark i32) (local $mark i32) (local $stop i32) (local $step i32)
    (local $gap i32) (local $bin i32) (local $start i32) (local $end i32) (local $entry i32) (local $out i32) (local $lastSlot i32)
    (local $at i32) (local $run i32) (local $block v128) (local $separators v128) (local $fifteens v128)
    ($toAddress $slots)
    (local.set $before (i32.sub (global.get $marks) (i32.const 4)))
    (local.set $step (select (i32.const -4) (i32.const 4) ($isFirstKept)))
    (local.set $gap ($gap))
    (local.set $bin ($bin))
    ($eachText (block
      ($clearSlots)
      (block $matched
        (br_if $matched (i32.eqz (local.tee $run (i32.load offset=4 (local.get $text)))))
        ;; The last mark of the text before has been read, and now stands for a delimiter before this one.
        (i32.store (local.tee $firstMark (local.get $before)) (i32.sub (i32.load (local.get $text)) (local.get $gap)))
        (local.set $stop (local.tee $before (i32.add (local.get $before) (i32.shl (local.get $run) (i32.const 2)))))
        (if ($isFirstKept)
          (then
            (local.set $stop (i32.sub (local.get $firstMark) (i32.const 4)))
            (local.set $firstMark (i32.sub (local.get $before) (i32.const 4)))))
        (block $unusual
          (if ($isSet)
            (then
              ($storePairs (i32.or (local.get $run) (i32.add ($isSeparator (i32.add (local.get $start) ($keyLength))) (i32.const 1))))
              (if ($isMulti) (then ($splat $fifteens 15) ($checkValues $hasOfSet))))
            (else
              ($storePairs (local.get $run))
              (if ($isMulti) (then (local.set $separators (i8x16.splat ($separator))) ($checkValues $hasSole)))))
          (br $matched))
        (call $matchUnusual (local.get $table) (local.get $slots) (local.get $firstMark) (local.get $stop) (local.get $step)))
      ($advance $slots (i32.shl (local.get $stride) (i32.const 2))))))
)
