;; The delimiter scan, 16 bytes to an instruction. scanner.ts states what each function gives, and has its plain twin.
;; Loads may run up to 64 bytes past `end`: the buffer leaves room for that, and hits there are ignored.
;; macros.wat has the shared macros. After a change, `npm run wasm` rewrites scan-binary.ts.
(module
  ;; The first 64 KB are the table of `cut` in pairs.wat.
  (memory (export "memory") (import "scanner" "memory") 1)
  ;; Where the two lists go.
  (global $marks (export "marks") (mut i32) (i32.const 0))
  (global $picks (export "picks") (mut i32) (i32.const 0))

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

  ;; Lists the block at $blocks if it, or the byte before it, is not ASCII. No other block can show a fault in UTF-8.
  (macro $noteBlock ()
    (i32.store (local.get $blocks) (local.get $at))
    ($advance $blocks (i32.shl
      (i32.ne (i32.const 0) (i8x16.bitmask (v128.or (v128.load (i32.sub (local.get $at) (i32.const 1)))
        (v128.or (v128.or (local.get $v0) (local.get $v1)) (v128.or (local.get $v2) (local.get $v3))))))
      (i32.const 2))))

  ;; The first byte in the listed blocks that shows a fault in UTF-8, or $end.
  (func $firstFault (param $blocks i32) (param $end i32) (result i32)
    (local $next i32) (local $at i32) (local $stop i32) (local $faults i32) (local $block v128) (local $before v128)
    (local $x90 v128) (local $xa0 v128) (local $xc0 v128) (local $xc1 v128) (local $xe0 v128)
    (local $xed v128) (local $xf0 v128) (local $xf4 v128) (local $xf5 v128) (local $x01 v128)
    ($splat $x90 0x90) ($splat $xa0 0xa0) ($splat $xc0 0xc0) ($splat $xc1 0xc1) ($splat $xe0 0xe0)
    ($splat $xed 0xed) ($splat $xf0 0xf0) ($splat $xf4 0xf4) ($splat $xf5 0xf5) ($splat $x01 1)
    (local.set $next (global.get $picks))
    (loop $listed
      (if (i32.ge_u (local.get $next) (local.get $blocks)) (then (return (local.get $end))))
      (local.set $stop (i32.add (local.tee $at (i32.load (local.get $next))) (i32.const 64)))
      ($advance $next (i32.const 4))
      (loop $quarter
        (local.set $block (v128.load (local.get $at)))
        (local.set $before (v128.load (i32.sub (local.get $at) (i32.const 1))))
        (local.set $faults (i8x16.bitmask (v128.or
          ;; A byte is a continuation exactly where one of the three before it asks for that.
          (v128.xor
            (i8x16.lt_s (local.get $block) (local.get $xc0))
            (v128.or (i8x16.ge_u (local.get $before) (local.get $xc0))
              (v128.or
                (i8x16.ge_u (v128.load (i32.sub (local.get $at) (i32.const 2))) (local.get $xe0))
                (i8x16.ge_u (v128.load (i32.sub (local.get $at) (i32.const 3))) (local.get $xf0)))))
          ;; Bytes that never occur, and second bytes that make an overlong form, a surrogate or too high a code.
          (v128.or
            (v128.or
              (i8x16.eq (v128.or (local.get $block) (local.get $x01)) (local.get $xc1))
              (i8x16.ge_u (local.get $block) (local.get $xf5)))
            (v128.or
              (i8x16.eq (local.get $before) (v128.bitselect (local.get $xe0) (local.get $xed)
                (i8x16.lt_s (local.get $block) (local.get $xa0))))
              (i8x16.eq (local.get $before) (v128.bitselect (local.get $xf0) (local.get $xf4)
                (i8x16.lt_s (local.get $block) (local.get $x90)))))))))
        (if (i32.eqz (local.get $faults))
          (then
            ($advance $at (i32.const 16))
            (br_if $quarter (i32.lt_u (local.get $at) (local.get $stop)))
            (br $listed)))))
    ($advance $at (i32.ctz (local.get $faults)))
    ($min (local.get $at) (local.get $end)))

  (func (export "skipUtf8") (param $at i32) (param $end i32) (result i32)
    (local $v0 v128) (local $v1 v128) (local $v2 v128) (local $v3 v128) (local $blocks i32)
    (local.set $blocks (global.get $picks))
    ($eachBlock ($noteBlock))
    (call $firstFault (local.get $blocks) (local.get $end)))

  (func (export "listChunk") (param $at i32) (param $end i32) (param $one i32) (param $other i32) (result i32)
    (local $v0 v128) (local $v1 v128) (local $v2 v128) (local $v3 v128) (local $blocks i32)
    (local $lineFeeds v128) (local $second v128) (local $third v128) (local $hits i64) (local $out i32) (local $after i32)
    ;; The bytes before the chunk may be broken, and ask for this continuation.
    (if (i32.lt_s (i32.load8_s (local.get $at)) (i32.const -0x40)) (then (return (i32.const 0))))
    ($splat $lineFeeds 0x0a)
    (local.set $second (i8x16.splat (local.get $one)))
    (local.set $third (i8x16.splat (local.get $other)))
    (local.set $blocks (global.get $picks))
    (local.set $out (global.get $marks))
    (if (i32.and (i32.eq (local.get $one) (i32.const 0x0a)) (i32.eq (local.get $other) (i32.const 0x0a)))
      (then ($eachBlock (block ($noteBlock) (local.set $hits ($blockBits $is $lineFeeds)) ($appendHits $storeTwo 8))))
      (else ($eachBlock (block ($noteBlock) (local.set $hits ($blockBits $isOfThree $lineFeeds)) ($appendHits $storeFour 16)))))
    (local.set $end (call $firstFault (local.get $blocks) (local.get $end)))
    (loop $drop
      (if (i32.and (i32.gt_u (local.get $out) (global.get $marks))
            (i32.ge_s (i32.load (i32.sub (local.get $out) (i32.const 4))) (local.get $end)))
        (then ($advance $out (i32.const -4)) (br $drop))))
    (i32.shr_u (i32.sub (local.get $out) (global.get $marks)) (i32.const 2)))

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

  (func (export "writeDigits") (param $number f64) (param $to i32) (result i32)
    (local $size i64) (local $value i32) (local $digits i64) (local $upper i64) (local $zeros i64)
    (local.set $size (i64.trunc_f64_s (f64.abs (local.get $number))))
    (i32.store8 (local.get $to) (i32.const 0x2d))
    ($advance $to (f64.lt (local.get $number) (f64.const 0)))
    (local.set $value (i32.wrap_i64 (local.get $size)))
    (if (i64.lt_u (local.get $size) (i64.const 100_000_000)) (then ($writeGroup 0x0100000000000000) (return (local.get $to))))
    (local.set $value (i32.wrap_i64 (i64.div_u (local.get $size) (i64.const 100_000_000))))
    (local.set $size (i64.sub (local.get $size) (i64.mul (i64.extend_i32_u (local.get $value)) (i64.const 100_000_000))))
    ($writeGroup 0x0100000000000000)
    (local.set $value (i32.wrap_i64 (local.get $size)))
    ($writeGroup 1)
    (local.get $to))
)
