;; The delimiter scan, 16 bytes to an instruction. scanner.ts states what each function gives, and has its plain twin.
;; Loads may run up to 64 bytes past `end`: the buffer leaves room for that, and hits there are ignored.
;; After a change, `npm run wasm` rewrites scan-binary.ts.
(module
  ;; The first 64 KB are the table of `cut`.
  (memory (export "memory") 256)
  ;; Where the two lists go.
  (global $marks (export "marks") (mut i32) (i32.const 0))
  (global $picks (export "picks") (mut i32) (i32.const 0))
  ;; How often `cut` has run.
  (global $round (mut i32) (i32.const 0))

  (func $find (export "find") (param $at i32) (param $end i32) (param $byte i32) (result i32)
    (local $wanted v128) (local $hits i32)
    (local.set $wanted (i8x16.splat (local.get $byte)))
    (loop $next
      (if (i32.ge_s (local.get $at) (local.get $end)) (then (return (local.get $end))))
      (local.set $hits (i32.or
        (i8x16.bitmask (i8x16.eq (v128.load (local.get $at)) (local.get $wanted)))
        (i32.shl (i8x16.bitmask (i8x16.eq (v128.load offset=16 (local.get $at)) (local.get $wanted))) (i32.const 16))))
      (if (i32.eqz (local.get $hits))
        (then (local.set $at (i32.add (local.get $at) (i32.const 32))) (br $next))))
    (local.set $at (i32.add (local.get $at) (i32.ctz (local.get $hits))))
    (select (local.get $at) (local.get $end) (i32.lt_s (local.get $at) (local.get $end))))

  (func (export "findEither") (param $at i32) (param $end i32) (param $one i32) (param $other i32) (result i32)
    (local $ones v128) (local $others v128) (local $block v128) (local $hits i32)
    (local.set $ones (i8x16.splat (local.get $one)))
    (local.set $others (i8x16.splat (local.get $other)))
    (loop $next
      (if (i32.ge_s (local.get $at) (local.get $end)) (then (return (local.get $end))))
      (local.set $block (v128.load (local.get $at)))
      (local.set $hits (i8x16.bitmask
        (v128.or (i8x16.eq (local.get $block) (local.get $ones)) (i8x16.eq (local.get $block) (local.get $others)))))
      (if (i32.eqz (local.get $hits))
        (then (local.set $at (i32.add (local.get $at) (i32.const 16))) (br $next))))
    (local.set $at (i32.add (local.get $at) (i32.ctz (local.get $hits))))
    (select (local.get $at) (local.get $end) (i32.lt_s (local.get $at) (local.get $end))))

  (func (export "findNth") (param $at i32) (param $end i32) (param $byte i32) (param $count i32) (result i32)
    (local $wanted v128) (local $hits i32)
    (local.set $wanted (i8x16.splat (local.get $byte)))
    (loop $next
      (if (i32.ge_s (local.get $at) (local.get $end)) (then (return (local.get $end))))
      (local.set $hits (i32.or
        (i8x16.bitmask (i8x16.eq (v128.load (local.get $at)) (local.get $wanted)))
        (i32.shl (i8x16.bitmask (i8x16.eq (v128.load offset=16 (local.get $at)) (local.get $wanted))) (i32.const 16))))
      (if (i32.lt_s (i32.popcnt (local.get $hits)) (local.get $count))
        (then
          (local.set $count (i32.sub (local.get $count) (i32.popcnt (local.get $hits))))
          (local.set $at (i32.add (local.get $at) (i32.const 32)))
          (br $next))))
    (loop $drop
      (if (local.tee $count (i32.sub (local.get $count) (i32.const 1)))
        (then (local.set $hits (i32.and (local.get $hits) (i32.sub (local.get $hits) (i32.const 1)))) (br $drop))))
    (local.set $at (i32.add (local.get $at) (i32.ctz (local.get $hits))))
    (select (local.get $at) (local.get $end) (i32.lt_s (local.get $at) (local.get $end))))

  (func (export "findNonAscii") (param $at i32) (param $end i32) (result i32)
    (local $hits i32)
    (loop $next
      (if (i32.ge_s (local.get $at) (local.get $end)) (then (return (local.get $end))))
      (local.set $hits (i32.or
        (i8x16.bitmask (v128.load (local.get $at)))
        (i32.shl (i8x16.bitmask (v128.load offset=16 (local.get $at))) (i32.const 16))))
      (if (i32.eqz (local.get $hits))
        (then (local.set $at (i32.add (local.get $at) (i32.const 32))) (br $next))))
    (local.set $at (i32.add (local.get $at) (i32.ctz (local.get $hits))))
    (select (local.get $at) (local.get $end) (i32.lt_s (local.get $at) (local.get $end))))

  (func (export "skipUtf8") (param $at i32) (param $end i32) (result i32)
    (local $block v128) (local $before v128) (local $faults v128)
    (local $x90 v128) (local $xa0 v128) (local $xc0 v128) (local $xc1 v128) (local $xe0 v128)
    (local $xed v128) (local $xf0 v128) (local $xf4 v128) (local $xf5 v128) (local $x01 v128)
    (local.set $x90 (i8x16.splat (i32.const 0x90)))
    (local.set $xa0 (i8x16.splat (i32.const 0xa0)))
    (local.set $xc0 (i8x16.splat (i32.const 0xc0)))
    (local.set $xc1 (i8x16.splat (i32.const 0xc1)))
    (local.set $xe0 (i8x16.splat (i32.const 0xe0)))
    (local.set $xed (i8x16.splat (i32.const 0xed)))
    (local.set $xf0 (i8x16.splat (i32.const 0xf0)))
    (local.set $xf4 (i8x16.splat (i32.const 0xf4)))
    (local.set $xf5 (i8x16.splat (i32.const 0xf5)))
    (local.set $x01 (i8x16.splat (i32.const 1)))
    (block $done
      (loop $next
        (br_if $done (i32.gt_s (i32.add (local.get $at) (i32.const 64)) (local.get $end)))
        ;; 64 bytes of ASCII after a whole character need no more checks.
        (if (i32.eqz (i8x16.bitmask (v128.or
              (v128.or (v128.load (i32.sub (local.get $at) (i32.const 1))) (v128.load offset=15 (local.get $at)))
              (v128.or (v128.load offset=31 (local.get $at)) (v128.load offset=47 (local.get $at))))))
          (then (local.set $at (i32.add (local.get $at) (i32.const 63))) (br $next)))
        (local.set $block (v128.load (local.get $at)))
        (local.set $before (v128.load (i32.sub (local.get $at) (i32.const 1))))
        ;; A byte is a continuation exactly where one of the three before it asks for that.
        (local.set $faults (v128.xor
          (i8x16.lt_s (local.get $block) (local.get $xc0))
          (v128.or (i8x16.ge_u (local.get $before) (local.get $xc0))
            (v128.or
              (i8x16.ge_u (v128.load (i32.sub (local.get $at) (i32.const 2))) (local.get $xe0))
              (i8x16.ge_u (v128.load (i32.sub (local.get $at) (i32.const 3))) (local.get $xf0))))))
        ;; Bytes that never occur, and second bytes that make an overlong form, a surrogate or too high a code.
        (local.set $faults (v128.or (local.get $faults) (v128.or
          (v128.or
            (i8x16.eq (v128.or (local.get $block) (local.get $x01)) (local.get $xc1))
            (i8x16.ge_u (local.get $block) (local.get $xf5)))
          (v128.or
            (i8x16.eq (local.get $before) (v128.bitselect (local.get $xe0) (local.get $xed)
              (i8x16.lt_s (local.get $block) (local.get $xa0))))
            (i8x16.eq (local.get $before) (v128.bitselect (local.get $xf0) (local.get $xf4)
              (i8x16.lt_s (local.get $block) (local.get $x90))))))))
        (br_if $done (v128.any_true (local.get $faults)))
        (local.set $at (i32.add (local.get $at) (i32.const 16)))
        (br $next)))
    (local.get $at))

  (func (export "list") (param $at i32) (param $end i32) (param $byte i32) (result i32)
    (local $wanted v128) (local $hits i64) (local $out i32) (local $after i32) (local $left i32)
    (local.set $wanted (i8x16.splat (local.get $byte)))
    (local.set $out (global.get $marks))
    (block $done
      (loop $next
        (local.set $left (i32.sub (local.get $end) (local.get $at)))
        (br_if $done (i32.le_s (local.get $left) (i32.const 0)))
        ;; One bit for each of 64 bytes.
        (local.set $hits (i64.or
          (i64.extend_i32_u (i32.or
            (i8x16.bitmask (i8x16.eq (v128.load (local.get $at)) (local.get $wanted)))
            (i32.shl (i8x16.bitmask (i8x16.eq (v128.load offset=16 (local.get $at)) (local.get $wanted))) (i32.const 16))))
          (i64.shl (i64.extend_i32_u (i32.or
            (i8x16.bitmask (i8x16.eq (v128.load offset=32 (local.get $at)) (local.get $wanted)))
            (i32.shl (i8x16.bitmask (i8x16.eq (v128.load offset=48 (local.get $at)) (local.get $wanted))) (i32.const 16))))
            (i64.const 32))))
        (if (i32.lt_s (local.get $left) (i32.const 64))
          (then (local.set $hits (i64.and (local.get $hits)
            (i64.sub (i64.shl (i64.const 1) (i64.extend_i32_u (local.get $left))) (i64.const 1))))))
        (local.set $after (i32.add (local.get $out) (i32.shl (i32.wrap_i64 (i64.popcnt (local.get $hits))) (i32.const 2))))
        ;; Six positions are written whether or not there are so many: that is cheaper than a branch that can't be predicted.
        (loop $six
          (i32.store offset=0 (local.get $out) (i32.add (local.get $at) (i32.wrap_i64 (i64.ctz (local.get $hits)))))
          (local.set $hits (i64.and (local.get $hits) (i64.sub (local.get $hits) (i64.const 1))))
          (i32.store offset=4 (local.get $out) (i32.add (local.get $at) (i32.wrap_i64 (i64.ctz (local.get $hits)))))
          (local.set $hits (i64.and (local.get $hits) (i64.sub (local.get $hits) (i64.const 1))))
          (i32.store offset=8 (local.get $out) (i32.add (local.get $at) (i32.wrap_i64 (i64.ctz (local.get $hits)))))
          (local.set $hits (i64.and (local.get $hits) (i64.sub (local.get $hits) (i64.const 1))))
          (i32.store offset=12 (local.get $out) (i32.add (local.get $at) (i32.wrap_i64 (i64.ctz (local.get $hits)))))
          (local.set $hits (i64.and (local.get $hits) (i64.sub (local.get $hits) (i64.const 1))))
          (i32.store offset=16 (local.get $out) (i32.add (local.get $at) (i32.wrap_i64 (i64.ctz (local.get $hits)))))
          (local.set $hits (i64.and (local.get $hits) (i64.sub (local.get $hits) (i64.const 1))))
          (i32.store offset=20 (local.get $out) (i32.add (local.get $at) (i32.wrap_i64 (i64.ctz (local.get $hits)))))
          (local.set $hits (i64.and (local.get $hits) (i64.sub (local.get $hits) (i64.const 1))))
          (local.set $out (i32.add (local.get $out) (i32.const 24)))
          (br_if $six (i64.ne (local.get $hits) (i64.const 0))))
        (local.set $out (local.get $after))
        (local.set $at (i32.add (local.get $at) (i32.const 64)))
        (br $next)))
    (i32.store (local.get $out) (local.get $end))
    (i32.add (i32.shr_u (i32.sub (local.get $out) (global.get $marks)) (i32.const 2)) (i32.const 1)))

  (func (export "listAny") (param $at i32) (param $end i32) (param $set i32) (result i32)
    (local $a v128) (local $b v128) (local $c v128) (local $d v128) (local $block v128) (local $hits i32) (local $out i32) (local $after i32)
    (local.set $a (i8x16.splat (local.get $set)))
    (local.set $b (i8x16.splat (i32.shr_u (local.get $set) (i32.const 8))))
    (local.set $c (i8x16.splat (i32.shr_u (local.get $set) (i32.const 16))))
    (local.set $d (i8x16.splat (i32.shr_u (local.get $set) (i32.const 24))))
    (local.set $out (global.get $marks))
    (block $done
      (loop $next
        (br_if $done (i32.ge_s (local.get $at) (local.get $end)))
        (local.set $block (v128.load (local.get $at)))
        (local.set $hits (i8x16.bitmask (v128.or
          (v128.or (i8x16.eq (local.get $block) (local.get $a)) (i8x16.eq (local.get $block) (local.get $b)))
          (v128.or (i8x16.eq (local.get $block) (local.get $c)) (i8x16.eq (local.get $block) (local.get $d))))))
        (if (i32.gt_s (i32.add (local.get $at) (i32.const 16)) (local.get $end))
          (then (local.set $hits (i32.and (local.get $hits)
            (i32.sub (i32.shl (i32.const 1) (i32.sub (local.get $end) (local.get $at))) (i32.const 1))))))
        (local.set $after (i32.add (local.get $out) (i32.shl (i32.popcnt (local.get $hits)) (i32.const 2))))
        (loop $two
          (i32.store (local.get $out) (i32.add (local.get $at) (i32.ctz (local.get $hits))))
          (local.set $hits (i32.and (local.get $hits) (i32.sub (local.get $hits) (i32.const 1))))
          (i32.store offset=4 (local.get $out) (i32.add (local.get $at) (i32.ctz (local.get $hits))))
          (local.set $hits (i32.and (local.get $hits) (i32.sub (local.get $hits) (i32.const 1))))
          (local.set $out (i32.add (local.get $out) (i32.const 8)))
          (br_if $two (local.get $hits)))
        (local.set $out (local.get $after))
        (local.set $at (i32.add (local.get $at) (i32.const 16)))
        (br $next)))
    (i32.store (local.get $out) (local.get $end))
    (i32.add (i32.shr_u (i32.sub (local.get $out) (global.get $marks)) (i32.const 2)) (i32.const 1)))

  (func (export "listLine") (param $at i32) (param $end i32) (param $byte i32) (result i32)
    (local $wanted v128) (local $low v128) (local $high v128) (local $hits i32) (local $found i32) (local $out i32)
    (local $lineFeeds v128) (local $quotes v128)
    (local.set $lineFeeds (i8x16.splat (i32.const 0x0a)))
    (local.set $quotes (i8x16.splat (i32.const 0x22)))
    (local.set $wanted (i8x16.splat (local.get $byte)))
    (local.set $out (global.get $marks))
    (block $done
      (loop $next
        (br_if $done (i32.ge_s (local.get $at) (local.get $end)))
        (local.set $low (v128.load (local.get $at)))
        (local.set $high (v128.load offset=16 (local.get $at)))
        (local.set $hits (i32.or
          (i8x16.bitmask (v128.or (i8x16.eq (local.get $low) (local.get $wanted))
            (v128.or (i8x16.eq (local.get $low) (local.get $lineFeeds)) (i8x16.eq (local.get $low) (local.get $quotes)))))
          (i32.shl
            (i8x16.bitmask (v128.or (i8x16.eq (local.get $high) (local.get $wanted))
              (v128.or (i8x16.eq (local.get $high) (local.get $lineFeeds)) (i8x16.eq (local.get $high) (local.get $quotes)))))
            (i32.const 16))))
        (block $listed
          (loop $hit
            (br_if $listed (i32.eqz (local.get $hits)))
            (local.set $found (i32.add (local.get $at) (i32.ctz (local.get $hits))))
            (br_if $done (i32.ge_s (local.get $found) (local.get $end)))
            (if (i32.ne (i32.load8_u (local.get $found)) (local.get $byte))
              (then (local.set $end (local.get $found)) (br $done)))
            (i32.store (local.get $out) (local.get $found))
            (local.set $out (i32.add (local.get $out) (i32.const 4)))
            (local.set $hits (i32.and (local.get $hits) (i32.sub (local.get $hits) (i32.const 1))))
            (br $hit)))
        (local.set $at (i32.add (local.get $at) (i32.const 32)))
        (br $next)))
    (i32.store (local.get $out) (local.get $end))
    (i32.add (i32.shr_u (i32.sub (local.get $out) (global.get $marks)) (i32.const 2)) (i32.const 1)))

  (func (export "findLast") (param $start i32) (param $at i32) (param $byte i32) (result i32)
    (local $wanted v128) (local $hits i32)
    (local.set $wanted (i8x16.splat (local.get $byte)))
    (loop $previous
      (if (i32.le_s (local.get $at) (local.get $start)) (then (return (i32.sub (local.get $start) (i32.const 1)))))
      (local.set $at (i32.sub (local.get $at) (i32.const 16)))
      (local.set $hits (i8x16.bitmask (i8x16.eq (v128.load (local.get $at)) (local.get $wanted))))
      (br_if $previous (i32.eqz (local.get $hits))))
    (local.set $at (i32.add (local.get $at) (i32.sub (i32.const 31) (i32.clz (local.get $hits)))))
    (select (local.get $at) (i32.sub (local.get $start) (i32.const 1)) (i32.ge_s (local.get $at) (local.get $start))))

  (func (export "findOutline")
    (param $at i32) (param $end i32) (param $first i32) (param $middle i32) (param $last i32) (param $reach i32) (result i32)
    (local $firsts v128) (local $middles v128) (local $lasts v128) (local $half i32) (local $stop i32) (local $hits i32)
    (local.set $firsts (i8x16.splat (local.get $first)))
    (local.set $middles (i8x16.splat (local.get $middle)))
    (local.set $lasts (i8x16.splat (local.get $last)))
    (local.set $half (i32.shr_u (local.get $reach) (i32.const 1)))
    (local.set $stop (i32.sub (local.get $end) (local.get $reach)))
    (loop $next
      (if (i32.ge_s (local.get $at) (local.get $stop)) (then (return (local.get $end))))
      (local.set $hits (i32.or
        (i8x16.bitmask (v128.and
          (i8x16.eq (v128.load (local.get $at)) (local.get $firsts))
          (v128.and
            (i8x16.eq (v128.load (i32.add (local.get $at) (local.get $half))) (local.get $middles))
            (i8x16.eq (v128.load (i32.add (local.get $at) (local.get $reach))) (local.get $lasts)))))
        (i32.shl (i8x16.bitmask (v128.and
          (i8x16.eq (v128.load offset=16 (local.get $at)) (local.get $firsts))
          (v128.and
            (i8x16.eq (v128.load offset=16 (i32.add (local.get $at) (local.get $half))) (local.get $middles))
            (i8x16.eq (v128.load offset=16 (i32.add (local.get $at) (local.get $reach))) (local.get $lasts))))) (i32.const 16))))
      (if (i32.eqz (local.get $hits))
        (then (local.set $at (i32.add (local.get $at) (i32.const 32))) (br $next))))
    (local.set $at (i32.add (local.get $at) (i32.ctz (local.get $hits))))
    (select (local.get $at) (local.get $end) (i32.lt_s (local.get $at) (local.get $stop))))

  (func (export "count") (param $at i32) (param $end i32) (param $byte i32) (result i32)
    (local $wanted v128) (local $hits i32) (local $count i32)
    (local.set $wanted (i8x16.splat (local.get $byte)))
    (if (i32.ge_s (local.get $at) (local.get $end)) (then (return (i32.const 0))))
    (loop $next
      (local.set $hits (i32.or
        (i8x16.bitmask (i8x16.eq (v128.load (local.get $at)) (local.get $wanted)))
        (i32.shl (i8x16.bitmask (i8x16.eq (v128.load offset=16 (local.get $at)) (local.get $wanted))) (i32.const 16))))
      (local.set $count (i32.add (local.get $count) (i32.popcnt (local.get $hits))))
      (local.set $at (i32.add (local.get $at) (i32.const 32)))
      (br_if $next (i32.lt_s (local.get $at) (local.get $end))))
    ;; The hits of the last block that lie past the end are taken off again.
    (i32.sub (local.get $count)
      (i32.wrap_i64 (i64.popcnt (i64.shr_u (i64.extend_i32_u (local.get $hits))
        (i64.extend_i32_u (i32.sub (i32.const 32) (i32.sub (local.get $at) (local.get $end)))))))))

  (func (export "pick")
    (param $start i32) (param $pieces i32) (param $gap i32) (param $mask i32) (param $low i32) (param $high i32) (param $also i32)
    (result i32)
    (local $filter i64) (local $mark i32) (local $stop i32) (local $out i32) (local $end i32) (local $word i32)
    (local.set $filter (i64.or (i64.extend_i32_u (local.get $low)) (i64.shl (i64.extend_i32_u (local.get $high)) (i64.const 32))))
    (local.set $mark (global.get $marks))
    (local.set $stop (i32.add (local.get $mark) (i32.shl (local.get $pieces) (i32.const 2))))
    (local.set $out (global.get $picks))
    ;; Every piece is written, and the position moves on only for those that are picked.
    (loop $next
      (local.set $end (i32.load (local.get $mark)))
      (local.set $word (i32.load (local.get $start)))
      (i32.store (local.get $out) (local.get $start))
      (i32.store offset=4 (local.get $out) (local.get $end))
      (local.set $out (i32.add (local.get $out) (i32.shl
        (i32.and
          (i32.ne (local.get $start) (local.get $end))
          (i32.or
            (i32.eq (i32.and (local.get $word) (i32.const 0xff)) (local.get $also))
            (i32.wrap_i64 (i64.shr_u (local.get $filter) (i64.extend_i32_u
              (i32.shr_u (i32.mul (i32.and (local.get $word) (local.get $mask)) (i32.const 0x9e3779b1)) (i32.const 26)))))))
        (i32.const 3))))
      (local.set $start (i32.add (local.get $end) (local.get $gap)))
      (local.set $mark (i32.add (local.get $mark) (i32.const 4)))
      (br_if $next (i32.lt_u (local.get $mark) (local.get $stop))))
    (i32.shr_u (i32.sub (local.get $out) (global.get $picks)) (i32.const 2)))

  (func (export "cut") (param $start i32) (param $pieces i32) (param $gap i32) (param $separator i32) (param $seed i32) (result i32)
    (local $wanted v128) (local $factor i64) (local $round i32) (local $i i32) (local $end i32) (local $at i32)
    (local $length i32) (local $key i64) (local $slot i32) (local $mayRepeat i32)
    (local.set $wanted (i8x16.splat (local.get $separator)))
    (local.set $factor (i64.mul (i64.extend_i32_u (local.get $seed)) (i64.const 0x9e3779b97f4a7c15)))
    (global.set $round (local.tee $round (i32.add (global.get $round) (i32.const 1))))
    (local.set $pieces (i32.shl (local.get $pieces) (i32.const 2)))
    (block $done
      (loop $next
        (br_if $done (i32.ge_u (local.get $i) (local.get $pieces)))
        (local.set $end (i32.load (i32.add (global.get $marks) (local.get $i))))
        ;; Most keys end within the first block.
        (local.set $at (i32.add (local.get $start) (i32.ctz (i8x16.bitmask (i8x16.eq (v128.load (local.get $start)) (local.get $wanted))))))
        (if (i32.ge_s (local.get $at) (i32.add (local.get $start) (i32.const 16)))
          (then (local.set $at (call $find (local.get $start) (local.get $end) (local.get $separator)))))
        (local.set $at (select (local.get $at) (local.get $end) (i32.lt_s (local.get $at) (local.get $end))))
        (i32.store (i32.add (global.get $picks) (local.get $i)) (local.get $at))
        ;; A key is hashed by its last 8 bytes, and by its first 8 if it is longer than that.
        (local.set $length (i32.sub (local.get $at) (local.get $start)))
        (local.set $key (i64.load (i32.sub (local.get $at) (i32.const 8))))
        (local.set $key (select
          (i64.add (local.get $key) (i64.rotl (i64.mul (i64.load (local.get $start)) (local.get $factor)) (i64.const 29)))
          (select
            (i64.shr_u (local.get $key) (i64.extend_i32_u (i32.sub (i32.const 64) (i32.shl (local.get $length) (i32.const 3)))))
            (i64.const 0)
            (local.get $length))
          (i32.gt_u (local.get $length) (i32.const 8))))
        (local.set $slot (i32.shl (i32.wrap_i64 (i64.shr_u (i64.mul (local.get $key) (local.get $factor)) (i64.const 50))) (i32.const 2)))
        ;; A slot that holds this round's number has been hit before.
        (local.set $mayRepeat (i32.or (local.get $mayRepeat) (i32.eq (i32.load (local.get $slot)) (local.get $round))))
        (i32.store (local.get $slot) (local.get $round))
        (local.set $start (i32.add (local.get $end) (local.get $gap)))
        (local.set $i (i32.add (local.get $i) (i32.const 4)))
        (br $next)))
    (local.get $mayRepeat))

  (func (export "writeDigits") (param $value i32) (param $to i32) (result i32)
    (local $digits i64) (local $upper i64) (local $zeros i64)
    ;; Splits into 2 groups of four digits, then 4 of two and 8 of one, dividing all groups with one multiplication.
    (local.set $upper (i64.shr_u (i64.mul (i64.extend_i32_u (local.get $value)) (i64.const 109951163)) (i64.const 40)))
    (local.set $digits (i64.or (local.get $upper)
      (i64.shl (i64.sub (i64.extend_i32_u (local.get $value)) (i64.mul (local.get $upper) (i64.const 10000))) (i64.const 32))))
    (local.set $upper (i64.and (i64.shr_u (i64.mul (local.get $digits) (i64.const 10486)) (i64.const 20)) (i64.const 0x7f0000007f)))
    (local.set $digits (i64.or (local.get $upper)
      (i64.shl (i64.sub (local.get $digits) (i64.mul (local.get $upper) (i64.const 100))) (i64.const 16))))
    (local.set $upper (i64.and (i64.shr_u (i64.mul (local.get $digits) (i64.const 103)) (i64.const 10)) (i64.const 0x000f000f000f000f)))
    (local.set $digits (i64.or (local.get $upper)
      (i64.shl (i64.sub (local.get $digits) (i64.mul (local.get $upper) (i64.const 10))) (i64.const 8))))
    ;; Leading zeros are shifted out, all but the last digit.
    (local.set $zeros (i64.and (i64.ctz (i64.or (local.get $digits) (i64.const 0x0100000000000000))) (i64.const 56)))
    (i64.store (local.get $to) (i64.shr_u (i64.or (local.get $digits) (i64.const 0x3030303030303030)) (local.get $zeros)))
    (i32.sub (i32.add (local.get $to) (i32.const 8)) (i32.shr_u (i32.wrap_i64 (local.get $zeros)) (i32.const 3))))

  (func (export "copyPlain") (param $at i32) (param $end i32) (param $to i32) (param $special i32) (result i32)
    (local $block v128) (local $left i32) (local $hits i32)
    (loop $next
      (local.set $block (v128.load (local.get $at)))
      (v128.store (local.get $to) (local.get $block))
      (local.set $hits (i8x16.bitmask (v128.or
        (i8x16.eq (local.get $block) (i8x16.min_u (local.get $block) (i8x16.splat (i32.const 0x1f))))
        (v128.or
          (i8x16.eq (local.get $block) (i8x16.splat (i32.const 0x22)))
          (i8x16.eq (local.get $block) (i8x16.splat (local.get $special)))))))
      (local.set $left (i32.sub (local.get $end) (local.get $at)))
      (if (i32.and (i32.gt_s (local.get $left) (i32.const 16)) (i32.eqz (local.get $hits)))
        (then
          (local.set $at (i32.add (local.get $at) (i32.const 16)))
          (local.set $to (i32.add (local.get $to) (i32.const 16)))
          (br $next))))
    (select (i32.add (local.get $to) (local.get $left)) (i32.const -1) (i32.ge_s (i32.ctz (local.get $hits)) (local.get $left))))
)
