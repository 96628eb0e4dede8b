;; The searches of a query's own functions. searches.ts states what each gives, and has its plain twin.
;; Like those of scan.wat, their loads may run up to 64 bytes past `end`.
(module
  (import "scanner" "memory" (memory 1))
  (import "scanner" "marks" (global $marks (mut i32)))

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

  (func (export "list") (param $at i32) (param $end i32) (param $byte i32) (result i32)
    (local $v0 v128) (local $v1 v128) (local $v2 v128) (local $v3 v128)
    (local $wanted v128) (local $hits i64) (local $out i32) (local $after i32)
    (local.set $wanted (i8x16.splat (local.get $byte)))
    (local.set $out (global.get $marks))
    ($eachBlock (block
      (local.set $hits (i64.and ($blockBits $is $wanted) ($bitsInside)))
      ($appendHits $storeSix 24)))
    ($closeMarks))

  (macro $isOfFour ($vector $wanted) (v128.or ($isOfThree $vector $wanted) ($is $vector $fourth)))

  (func (export "listAny") (param $at i32) (param $end i32) (param $set i32) (result i32)
    (local $v0 v128) (local $v1 v128) (local $v2 v128) (local $v3 v128)
    (local $first v128) (local $second v128) (local $third v128) (local $fourth v128) (local $hits i64) (local $out i32) (local $after i32)
    (local.set $first (i8x16.splat (local.get $set)))
    (local.set $second (i8x16.splat (i32.shr_u (local.get $set) (i32.const 8))))
    (local.set $third (i8x16.splat (i32.shr_u (local.get $set) (i32.const 16))))
    (local.set $fourth (i8x16.splat (i32.shr_u (local.get $set) (i32.const 24))))
    (local.set $out (global.get $marks))
    ($eachBlock (block
      (local.set $hits (i64.and ($blockBits $isOfFour $first) ($bitsInside)))
      ($appendHits $storeSix 24)))
    ($closeMarks))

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
)
