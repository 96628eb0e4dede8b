;; Finds the values of some keys among the pairs of a text. key-table.ts states what each function gives, and lays out
;; the table that they read.
(module
  (import "scanner" "memory" (memory 1))
  (import "scanner" "marks" (global $marks (mut i32)))
  (import "scanner" "picks" (global $picks (mut i32)))

  (macro $keyCount () (i32.load offset=1032 (local.get $table)))
  (macro $isFirstKept () (i32.load offset=1036 (local.get $table)))
  (macro $soleSeparator () (i32.load offset=1040 (local.get $table)))

  (macro $text () (i32.load offset=16 (local.get $entry)))
  (macro $length () (i32.load offset=20 (local.get $entry)))
  (macro $leastPair () (i32.load offset=24 (local.get $entry)))
  (macro $quickPair () (i32.load offset=28 (local.get $entry)))
  (macro $lengthBits () (i32.load offset=32 (local.get $entry)))
  (macro $barePair () (i32.load offset=36 (local.get $entry)))
  (macro $bareValue () (i32.load offset=40 (local.get $entry)))
  (macro $slot () (i32.load offset=44 (local.get $entry)))
  (macro $nextEntry () (i32.load offset=48 (local.get $entry)))
  (macro $outline () (i32.load offset=52 (local.get $entry)))

  (macro $store ($from $to)
    (i32.store (local.tee $out (i32.add (local.get $slots) ($slot))) $from)
    (i32.store offset=4 (local.get $out) $to))

  ;; The first $byte from $from, or else $end.
  (macro $find ($result $from $byte)
    (local.set $result $from)
    (loop $search
      (local.set $run (i32.ctz (i8x16.bitmask (i8x16.eq (v128.load (local.get $result)) (local.get $byte)))))
      (if (i32.gt_s ($min (local.get $run) (i32.sub (local.get $end) (local.get $result))) (i32.const 16))
        (then ($advance $result (i32.const 16)) (br $search))))
    ($advance $result (local.get $run))
    (local.set $result ($min (local.get $result) (local.get $end))))

  ;; Fills the entry's slot and goes to $taken if the pair from $from to $to has its key, whatever their lengths.
  (macro $take ($from $to $taken)
    (block $other
      (local.set $left (i32.sub (local.get $to) (local.get $from)))
      (local.set $isBare (i32.eq (local.get $left) ($barePair)))
      (br_if $other (i32.gt_s (select (i32.const 0) ($leastPair) (local.get $isBare)) (local.get $left)))
      (local.set $left (select (local.get $left) ($length) (local.get $isBare)))
      (local.set $same (i32.const 0))
      (loop $compare
        (local.set $run (i32.ctz (i32.add (i32.const 1) (i8x16.bitmask (i8x16.eq
          (v128.load (i32.add (local.get $from) (local.get $same))) (v128.load (i32.add ($text) (local.get $same))))))))
        ($advance $same (local.get $run))
        (if (i32.lt_s (local.get $same) (local.get $left))
          (then (br_if $compare (i32.eq (local.get $run) (i32.const 16))) (br $other))))
      ($store
        (select ($bareValue) (i32.add (local.get $from) (local.get $left)) (local.get $isBare))
        (select ($bareValue) (local.get $to) (local.get $isBare)))
      (br $taken)))

  ;; Sets $start to the pair after the mark at $before, and $entry to the first in its bucket.
  (macro $readPair ($before)
    (local.set $start (i32.add (i32.load (local.get $before)) (local.get $gap)))
    (local.set $entry (i32.load (i32.add (local.get $table) (i32.shl
      (i32.wrap_i64 (i64.shr_u (i64.mul (i64.load (local.get $start)) (local.get $factor)) (i64.const 56))) (i32.const 2))))))

  (func (export "match") (param $table i32) (param $start i32) (param $pairs i32) (param $gap i32) (result i32)
    (local $factor i64) (local $mark i32) (local $step i32) (local $stop i32) (local $hits i32) (local $bit i32)
    (local $first i32) (local $last i32) (local $end i32) (local $entry i32) (local $slots i32) (local $out i32)
    (local $separator i32) (local $separators v128) (local $left i32) (local $isBare i32) (local $same i32) (local $run i32)
    (local.set $last (i32.add (local.tee $slots (global.get $picks)) (i32.shl ($keyCount) (i32.const 3))))
    (local.set $out (local.get $slots))
    (loop $clear
      (v128.store (local.get $out) (v128.const i64x2 -1 -1))
      (br_if $clear (i32.lt_u (local.tee $out (i32.add (local.get $out) (i32.const 16))) (local.get $last))))
    (local.set $factor (i64.load offset=1024 (local.get $table)))
    (local.set $separator ($soleSeparator))
    ;; A pair starts after the mark before it. The last match stays, so where the first is kept the walk is backwards.
    (i32.store (local.tee $mark (i32.sub (global.get $marks) (i32.const 4))) (i32.sub (local.get $start) (local.get $gap)))
    (local.set $step (select (i32.const -4) (i32.const 4) ($isFirstKept)))
    (if ($isFirstKept) (then ($advance $mark (i32.shl (i32.sub (local.get $pairs) (i32.const 1)) (i32.const 2)))))
    (local.set $stop (i32.add (local.get $mark) (i32.mul (local.get $pairs) (local.get $step))))
    (loop $group
      ;; First one bit for each of up to 32 pairs, with no branch on whether its key is wanted.
      (local.set $hits (i32.const 0))
      (local.set $bit (i32.const 1))
      (local.set $first (local.get $mark))
      (loop $pair
        ($readPair $mark)
        (if (i32.eq (i32.load8_u (local.get $start)) (local.get $separator)) (then (return (i32.const 0))))
        (local.set $hits (i32.or (local.get $hits) (select (i32.const 0) (local.get $bit) (i32.and ($lengthBits)
          (i32.add (i8x16.bitmask (i8x16.eq (v128.load (local.get $start)) (v128.load (local.get $entry)))) (i32.const 1))))))
        (if (i32.ne (local.tee $mark (i32.add (local.get $mark) (local.get $step))) (local.get $stop))
          (then (br_if $pair (local.tee $bit (i32.shl (local.get $bit) (i32.const 1)))))))
      ;; Then the slots of those that may be.
      (if (local.get $hits) (then (loop $hit
        (local.set $bit (i32.add (local.get $first) (i32.mul (i32.ctz (local.get $hits)) (local.get $step))))
        ($readPair $bit)
        (local.set $end (i32.load offset=4 (local.get $bit)))
        (if (i32.ge_s (i32.sub (local.get $end) (local.get $start)) ($quickPair))
          (then ($store (i32.add (local.get $start) ($length)) (local.get $end)))
          (else (loop $chain
            (block $taken ($take $start $end $taken))
            (br_if $chain (local.tee $entry ($nextEntry))))))
        (br_if $hit (local.tee $hits (i32.and (local.get $hits) (i32.sub (local.get $hits) (i32.const 1))))))))
      (br_if $group (i32.ne (local.get $mark) (local.get $stop))))
    (if (i32.lt_s (local.get $separator) (i32.const 0)) (then (return (i32.const 1))))

    (local.set $separators (i8x16.splat (local.get $separator)))
    (local.set $out (local.get $slots))
    (loop $value
      ;; A key that is absent is searched as an empty span at 0.
      (local.set $end (i32.load offset=4 (local.get $out)))
      (local.set $start (select (i32.const 0) (i32.load (local.get $out)) (i32.lt_s (local.get $end) (i32.const 0))))
      (if (i32.gt_s (i32.sub (local.get $end) (local.get $start))
            (i32.ctz (i32.or (i32.const 0x10000) (i8x16.bitmask (i8x16.eq (v128.load (local.get $start)) (local.get $separators))))))
        (then
          ($find $start (local.get $start) $separators)
          (if (i32.lt_s (local.get $start) (local.get $end)) (then (return (i32.const 0))))))
      (br_if $value (i32.lt_u (local.tee $out (i32.add (local.get $out) (i32.const 8))) (local.get $last))))
    (i32.const 1))

  ;; Where a block has the delimiter, and after it the first and the last byte of the key's outline.
  (macro $outlineBits ($here $after)
    (i8x16.bitmask (v128.and
      (i8x16.eq (v128.load $here (local.get $at)) (local.get $delimiters))
      (v128.and
        (i8x16.eq (v128.load $after (local.get $at)) (local.get $firsts))
        (i8x16.eq (v128.load $here (i32.add (local.get $at) (local.get $reach))) (local.get $lasts))))))

  ;; Tries the blocks from $at in steps of $step, and the bits of each in the order of $nextBit. The first block is
  ;; one byte before the text, which stands for a delimiter.
  (macro $searchBlocks ($step $nextBit)
    (loop $block
      (local.set $hits (i32.or
        (i32.or ($outlineBits offset=0 offset=1) (i32.shl ($outlineBits offset=16 offset=17) (i32.const 16)))
        (select (local.get $mayLead) (i32.const 0) (i32.eq (local.get $at) (local.get $base)))))
      (if (local.get $hits)
        (then (loop $hit
          (local.set $hits (i32.xor (local.get $hits) (i32.shl (i32.const 1) (local.tee $from $nextBit))))
          (if (i32.lt_s (local.tee $from (i32.add (i32.add (local.get $at) (local.get $from)) (i32.const 1))) (local.get $end))
            (then ($find $to (local.get $from) $delimiters) ($take $from $to $searched)))
          (br_if $hit (local.get $hits)))))
      ($advance $at (i32.const $step))
      (br_if $block (i32.le_u (i32.sub (local.get $at) (local.get $base)) (local.get $span)))))

  (func (export "search") (param $table i32) (param $start i32) (param $end i32) (param $delimiter i32)
    (local $delimiters v128) (local $firsts v128) (local $lasts v128) (local $reach i32) (local $mayLead i32)
    (local $base i32) (local $span i32) (local $at i32) (local $hits i32) (local $from i32) (local $to i32) (local $keys i32)
    (local $entry i32) (local $slots i32) (local $out i32) (local $left i32) (local $isBare i32) (local $same i32) (local $run i32)
    (local.set $slots (global.get $picks))
    (local.set $delimiters (i8x16.splat (local.get $delimiter)))
    (local.set $base (i32.sub (local.get $start) (i32.const 1)))
    (local.set $span (i32.and (i32.sub (local.get $end) (local.get $start)) (i32.const -32)))
    (local.set $entry (i32.add (local.get $table) (i32.const 1152)))
    (local.set $keys ($keyCount))
    (loop $key
      (i64.store (i32.add (local.get $slots) ($slot)) (i64.const -1))
      (local.set $reach ($outline))
      (local.set $firsts (v128.load8_splat (local.get $entry)))
      (local.set $lasts (v128.load8_splat (i32.add (local.get $entry) (i32.sub (local.get $reach) (i32.const 1)))))
      (local.set $mayLead (i32.eq (i32.load8_u (local.get $start)) (i32.load8_u (local.get $entry))))
      (block $searched
        (if ($isFirstKept)
          (then (local.set $at (local.get $base)) ($searchBlocks 32 (i32.ctz (local.get $hits))))
          (else
            (local.set $at (i32.add (local.get $base) (local.get $span)))
            ($searchBlocks -32 (i32.xor (i32.clz (local.get $hits)) (i32.const 31))))))
      ($advance $entry (i32.const 64))
      (br_if $key (local.tee $keys (i32.sub (local.get $keys) (i32.const 1))))))
)
