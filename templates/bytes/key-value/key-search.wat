;; Searches a batch of texts for a few keys, and visits no other pair. key-search.ts lays out the table.
(module
  (import "scanner" "memory" (memory 1))
  (import "scanner" "marks" (global $marks (mut i32)))
  (import "scanner" "picks" (global $picks (mut i32)))

  (macro $keyCount () (i32.load (local.get $table)))
  (macro $delimiter () (i32.load offset=4 (local.get $table)))
  (macro $isFirstKept () (i32.load offset=8 (local.get $table)))
  (macro $bareValue () (i32.load offset=12 (local.get $table)))
  (macro $telling () (i32.load offset=16 (local.get $table)))
  (macro $confirming () (i32.load offset=20 (local.get $table)))
  (macro $confirmations () (v128.load offset=32 (local.get $table)))
  (macro $confirmationOf ($half) (i32.load8_u offset=32 (i32.add (local.get $table) $half)))
  (macro $keyOf ($half) (i32.load8_u offset=48 (i32.add (local.get $table) $half)))
  (macro $findEntry () (local.set $entry (i32.add (local.get $table) (i32.shl (local.get $key) (i32.const 4)))))

  (macro $pattern () (i32.load offset=64 (local.get $entry)))
  (macro $length () (i32.load offset=68 (local.get $entry)))
  (macro $bareLength () (i32.load offset=72 (local.get $entry)))
  (macro $outline () (i32.load offset=76 (local.get $entry)))

  ;; Where 16 bytes have the delimiter, and after it the first and the last byte of the key's outline.
  (macro $outlineBits ($here $after)
    (i8x16.bitmask (v128.and
      (i8x16.eq (v128.load $here (local.get $at)) (local.get $delimiters))
      (v128.and
        (i8x16.eq (v128.load $after (local.get $at)) (local.get $firsts))
        (i8x16.eq (v128.load $here (i32.add (local.get $at) (local.get $reach))) (local.get $lasts))))))

  (macro $findOutlines ()
    (local.set $hits (i64.or
      (i64.extend_i32_u (i32.or ($outlineBits offset=0 offset=1) (i32.shl ($outlineBits offset=16 offset=17) (i32.const 16))))
      (i64.shl (i64.extend_i32_u (i32.or ($outlineBits offset=32 offset=33) (i32.shl ($outlineBits offset=48 offset=49) (i32.const 16))))
        (i64.const 32)))))

  ;; If the pair at $from has the key: fills the slot, and goes to $searched.
  (macro $tryPair ()
    ($countSame (local.get $from) ($pattern) (i32.sub (local.get $end) (local.get $from)))
    (if (i32.ge_s (local.get $same) ($length))
      (then
        (i32.store (local.get $out) (local.tee $from (i32.add (local.get $from) ($length))))
        (loop $value
          (local.set $run (i32.ctz (i32.or
            (i8x16.bitmask (i8x16.eq (v128.load (local.get $from)) (local.get $delimiters)))
            (i32.shl (i8x16.bitmask (i8x16.eq (v128.load offset=16 (local.get $from)) (local.get $delimiters))) (i32.const 16)))))
          ($advance $from (local.get $run))
          (if (i32.eq (local.get $run) (i32.const 32)) (then (br_if $value (i32.lt_s (local.get $from) (local.get $end))))))
        (i32.store offset=4 (local.get $out) ($min (local.get $from) (local.get $end)))
        (br $searched)))
    (if (i32.ge_s (local.get $same) ($bareLength))
      (then
        ($advance $from ($bareLength))
        (if (i32.or (i32.eq (local.get $from) (local.get $end)) (i32.eq (i32.load8_u (local.get $from)) ($delimiter)))
          (then (i64.store (local.get $out) (i64.extend_i32_s ($bareValue))) (br $searched))))))

  ;; No delimiter stands before the first pair.
  (macro $tryFirstPair ()
    (if (i32.eq (i32.load8_u (local.get $start)) (local.get $lead))
      (then (local.set $from (local.get $start)) ($tryPair))))

  (macro $searchTexts ($search)
    ($eachText (block
      (i64.store (local.get $out) (i64.const -1))
      (local.set $end (i32.load offset=4 (local.get $text)))
      (block $searched
        (br_if $searched (i32.ge_s (local.tee $start (i32.load (local.get $text))) (local.get $end)))
        $search)
      ($advance $out (local.get $stride)))))

  (func (export "search") (param $table i32) (param $texts i32) (param $count i32) (param $stride i32)
    (local $delimiters v128) (local $firsts v128) (local $lasts v128) (local $reach i32) (local $lead i32) (local $entry i32)
    (local $key i32) (local $text i32) (local $lastText i32) (local $start i32) (local $end i32) (local $out i32)
    (local $at i32) (local $hits i64) (local $bit i64) (local $from i32) (local $same i32) (local $run i32)
    (local.set $stride (i32.shl (local.get $stride) (i32.const 2)))
    (local.set $delimiters (i8x16.splat ($delimiter)))
    (loop $nextKey
      ($findEntry)
      (local.set $out (i32.add (global.get $picks) (i32.shl (local.get $key) (i32.const 3))))
      (local.set $firsts (i8x16.splat (local.tee $lead (i32.load8_u ($pattern)))))
      (local.set $lasts (v128.load8_splat (i32.sub (i32.add ($pattern) (local.tee $reach ($outline))) (i32.const 1))))
      (if ($isFirstKept)
        (then ($searchTexts (block
          ($tryFirstPair)
          (local.set $at (local.get $start))
          (loop $forwards
            ($findOutlines)
            (loop $hit
              (if (i64.ne (local.get $hits) (i64.const 0))
                (then
                  (local.set $from (i32.add (i32.add (local.get $at) (i32.const 1)) (i32.wrap_i64 (i64.ctz (local.get $hits)))))
                  ($tryPair)
                  (local.set $hits (i64.and (local.get $hits) (i64.sub (local.get $hits) (i64.const 1))))
                  (br $hit))))
            (br_if $forwards (i32.lt_s (local.tee $at (i32.add (local.get $at) (i32.const 64))) (local.get $end)))))))
        (else ($searchTexts (block
          (local.set $at (local.get $end))
          (loop $backwards
            ($advance $at (i32.const -64))
            ($findOutlines)
            (loop $hit
              (if (i64.ne (local.get $hits) (i64.const 0))
                (then
                  (local.set $bit (i64.clz (local.get $hits)))
                  (local.set $from (i32.sub (i32.add (local.get $at) (i32.const 64)) (i32.wrap_i64 (local.get $bit))))
                  (if (i32.gt_s (local.get $from) (local.get $start))
                    (then
                      ($tryPair)
                      (local.set $hits (i64.xor (local.get $hits) (i64.shr_u (i64.const 0x8000000000000000) (local.get $bit))))
                      (br $hit))))))
            (br_if $backwards (i32.gt_s (local.get $at) (local.get $start))))
          ($tryFirstPair)))))
      (br_if $nextKey (i32.ne (local.tee $key (i32.add (local.get $key) (i32.const 1))) ($keyCount)))))

  ;; Where 16 bytes have the delimiter, and after it a telling byte and a confirming one that belong to the same key.
  (macro $sieveBits ($offset)
    (i8x16.bitmask (v128.and
      (i8x16.eq (v128.load $offset (local.get $at)) (local.get $delimiters))
      (i8x16.eq (v128.load $offset (i32.add (local.get $at) (local.get $confirming)))
        (i8x16.swizzle (local.get $confirmations)
          (v128.and (v128.load $offset (i32.add (local.get $at) (local.get $telling))) (local.get $fifteens)))))))

  ;; Sets $start and $end to the stretch that the texts fill, or gives 0 unless they lie in order and fill most of it.
  (macro $findStretch ()
    (local.set $start (i32.const 0x7fffffff))
    ($eachText (if (i32.ge_s (local.tee $at (i32.load (local.get $text))) (i32.const 0))
      (then
        (if (i32.lt_s (local.get $at) (local.get $end)) (then (return (i32.const 0))))
        (local.set $start ($min (local.get $start) (local.get $at)))
        ($advance $filled (i32.sub (local.tee $end (i32.load offset=4 (local.get $text))) (local.get $at))))))
    (if (i32.gt_u (i32.shr_u (i32.sub (local.get $end) (local.get $start)) (i32.const 1)) (local.get $filled))
      (then (return (i32.const 0)))))

  (func (export "sieve") (param $table i32) (param $texts i32) (param $count i32) (param $stride i32) (result i32)
    (local $delimiters v128) (local $confirmations v128) (local $fifteens v128) (local $telling i32) (local $confirming i32)
    (local $text i32) (local $lastText i32) (local $start i32) (local $end i32) (local $filled i32) (local $at i32)
    (local $hits i64) (local $out i32) (local $after i32) (local $mark i32) (local $slots i32)
    (local $key i32) (local $entry i32) (local $from i32) (local $same i32) (local $run i32)
    ($findStretch)
    (local.set $delimiters (i8x16.splat ($delimiter)))
    (local.set $confirmations ($confirmations))
    ($splat $fifteens 15)
    (local.set $telling (i32.add ($telling) (i32.const 1)))
    (local.set $confirming (i32.add ($confirming) (i32.const 1)))
    (local.set $out (local.tee $mark (global.get $marks)))
    (local.set $at (local.get $start))
    (loop $next
      (local.set $hits (i64.or
        (i64.extend_i32_u (i32.or ($sieveBits offset=0) (i32.shl ($sieveBits offset=16) (i32.const 16))))
        (i64.shl (i64.extend_i32_u (i32.or ($sieveBits offset=32) (i32.shl ($sieveBits offset=48) (i32.const 16)))) (i64.const 32))))
      ($appendHits $storeTwo 8)
      (br_if $next (i32.lt_s (local.tee $at (i32.add (local.get $at) (i32.const 64))) (local.get $end))))
    (i32.store (local.get $out) (i32.const 0x7fffffff))

    (local.set $slots (global.get $picks))
    ($eachText (block
      (v128.store (local.get $slots) (v128.const i64x2 -1 -1))
      (i64.store offset=16 (local.get $slots) (i64.const -1))
      (local.set $end (i32.load offset=4 (local.get $text)))
      (if (i32.lt_s (local.tee $from (local.tee $start (i32.load (local.get $text)))) (local.get $end))
        (then (loop $pair
          ;; The first pair, which no delimiter stands before, hasn't been through the sieve.
          (block $searched
            (local.set $key (i32.and (i32.load8_u (i32.add (local.get $from) ($telling))) (i32.const 15)))
            (br_if $searched (i32.ne (i32.load8_u (i32.add (local.get $from) ($confirming))) ($confirmationOf (local.get $key))))
            (local.set $out (i32.add (local.get $slots) (i32.shl (local.tee $key ($keyOf (local.get $key))) (i32.const 3))))
            (if ($isFirstKept) (then (br_if $searched (i32.ge_s (i32.load (local.get $out)) (i32.const 0)))))
            ($findEntry)
            ($tryPair))
          (loop $nextMark
            (if (i32.lt_s (local.tee $from (i32.load (local.get $mark))) (local.get $end))
              (then
                ($advance $mark (i32.const 4))
                (br_if $pair (i32.gt_s (local.tee $from (i32.add (local.get $from) (i32.const 1))) (local.get $start)))
                (br $nextMark)))))))
      ($advance $slots (i32.shl (local.get $stride) (i32.const 2)))))
    (i32.const 1))
)
