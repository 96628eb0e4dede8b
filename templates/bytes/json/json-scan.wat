;; Checks a JSON text and finds a set of paths in it, in one pass. json-scan.ts lays out the tables and names the kinds.
;; Loads may run past `end`, as in scan.wat. A text that only seems whole that way is refused by where it stops.
;; After a change, `npm run wasm` rewrites json-scan-binary.ts.
;;
;; A node, by offset:
;;    0 kind, 4 start, 8 end   of the value found, which for a string is without its quotes
;;   12 the kinds that raise a doubt, and 16 the bit that stands for that doubt
;;   20 -1 if a second value is irregular, which it is not under a wildcard
;;   24 the node of any other member or element
;;   28 a hash table of the members' nodes, and 32 its mask
;;   36 a list of the elements' nodes, and 40 its length
;;   44 the length of its own key, and from 52 that key
;;   48 the length beyond which any value but null raises the doubt
;; A known key, which is the one that was last seen at some place in a text:
;;    0 the 32 bytes after its opening quote, 32 a bit for each of them up to its colon, and 36 their number
;;   40 the node of its object with all bits flipped, and 44 its own node
;; A scan's header follows the three bytes that end a string's search, 64 known keys and 1 KB of stack, which holds 64 levels:
;;    0 the start of a node, always a string, whose `start` is the doubts raised. So a slot can make a cell of them
;;   12 the number of slots, and 16 the number of nodes
;;   20 the list of the nodes, of which the root is the first, and after that the node of each slot
(module
  (import "scanner" "memory" (memory 1))
  (import "scanner" "marks" (global $marks (mut i32)))
  (import "scanner" "picks" (global $picks (mut i32)))

  ;; Goes on at $label if $byte, which is before $at, is white space. Any other byte is irregular.
  (macro $passSpace ($label)
    (local.set $respelt (local.get $at))
    (br_if $irregular (i32.gt_u (local.get $byte) (i32.const 0x20)))
    (br_if $label (i32.and (i32.wrap_i64 (i64.shr_u (i64.const 0x100002600) (i64.extend_i32_u (local.get $byte)))) (i32.const 1)))
    (br $irregular))

  (macro $takeByte () (local.set $byte (i32.load8_u (local.get $at))) ($advance $at (i32.const 1)))

  ;; A bit for each quote, backslash or control character among 16 bytes. With bit 1 flipped, the first and the last are
  ;; the bytes up to 0x20.
  (macro $stopBits ($offset)
    (i8x16.bitmask (v128.or
      (i8x16.eq (local.tee $flipped (v128.xor (local.tee $block (v128.load $offset (local.get $at))) (local.get $twos)))
        (i8x16.min_u (local.get $flipped) (local.get $spaces)))
      ($is $block $backslashes))))
  (macro $stopsOf32 ($low $high) (i32.or ($stopBits $low) (i32.shl ($stopBits $high) (i32.const 16))))

  ;; Moves $at to the next of those.
  (macro $findStop ()
    (if (local.tee $hits ($stopsOf32 offset=0 offset=16))
      (then ($advance $at (i32.ctz (local.get $hits))))
      (else
        ($advance $at (i32.const 32))
        (loop $next
          (br_if $irregular (i32.ge_s (local.get $at) (local.get $end)))
          (if (i64.eqz (local.tee $stops (i64.or (i64.extend_i32_u ($stopsOf32 offset=0 offset=16))
                (i64.shl (i64.extend_i32_u ($stopsOf32 offset=32 offset=48)) (i64.const 32)))))
            (then ($advance $at (i32.const 64)) (br $next))))
        ($advance $at (i32.wrap_i64 (i64.ctz (local.get $stops)))))))

  ;; The known keys go downwards, and the last stands for all further ones.
  (macro $passKnown ($from $size)
    (if (i32.gt_u (i32.sub (local.get $header) (local.tee $known (i32.sub $from (i32.const $size)))) (i32.const 4096))
      (then (local.set $known (i32.sub (local.get $header) (i32.const 4096))))))
  (macro $sameAsKnown ($offset) (i8x16.bitmask (i8x16.eq (v128.load $offset (local.get $at)) (v128.load $offset (local.get $known)))))

  (func $scan (export "scan") (param $at i32) (param $end i32) (param $header i32) (result i32)
    (local $node i32) (local $parent i32) (local $closing i32) (local $index i32) (local $top i32)
    (local $byte i32) (local $start i32) (local $kind i32) (local $hits i32) (local $i i32) (local $length i32) (local $known i32) (local $stops i64)
    ;; The last position that Jackson would write otherwise: a space, an escape or a number other than a plain integer.
    (local $respelt i32)
    (local $block v128) (local $flipped v128) (local $twos v128) (local $spaces v128) (local $backslashes v128)
    ;; As constants, V8 would build these anew for each string.
    (local.set $twos (v128.load8_splat (local.tee $i (i32.sub (local.get $header) (i32.const 4100)))))
    (local.set $spaces (v128.load8_splat offset=1 (local.get $i)))
    (local.set $backslashes (v128.load8_splat offset=2 (local.get $i)))

    (i32.store offset=4 (local.get $header) (i32.const 0))
    (local.set $i (i32.add (local.get $header) (i32.shl (i32.load offset=16 (local.get $header)) (i32.const 2))))
    (loop $clear
      (i32.store (local.tee $node (i32.load offset=16 (local.get $i))) (i32.const 0))
      (br_if $clear (i32.gt_u (local.tee $i (i32.sub (local.get $i) (i32.const 4))) (local.get $header))))
    (local.set $top (i32.sub (local.get $header) (i32.const 1024)))
    (local.set $known (local.get $top))

    (block $irregular
      (loop $value
        (br_if $irregular (i32.ge_s (local.get $at) (local.get $end)))
        (local.set $start (local.get $at))
        ($takeByte)
        (block $item
          (block $found
            ;; A string.
            (if (i32.eq (local.get $byte) (i32.const 0x22))
              (then
                (local.set $kind (i32.const 1))
                (loop $text
                  ($findStop)
                  ($takeByte)
                  (br_if $found (i32.eq (local.get $byte) (i32.const 0x22)))
                  (br_if $irregular (i32.or (i32.ne (local.get $byte) (i32.const 0x5c)) (i32.ge_s (local.get $at) (local.get $end))))
                  (local.set $kind (i32.const 2))
                  (local.set $respelt (local.get $at))
                  ($takeByte)
                  (br_if $text (v128.any_true (i8x16.eq (i8x16.splat (local.get $byte))
                    (v128.const i8x16 0x22 0x5c 0x2f 0x62 0x66 0x6e 0x72 0x74 0x22 0x5c 0x2f 0x62 0x66 0x6e 0x72 0x74))))
                  (br_if $irregular (i32.ne (local.get $byte) (i32.const 0x75)))
                  (local.set $block (v128.load32_splat (local.get $at)))
                  (br_if $text (i8x16.all_true (v128.or
                    (i8x16.lt_u (i8x16.sub (local.get $block) (i8x16.splat (i32.const 0x30))) (i8x16.splat (i32.const 10)))
                    (i8x16.lt_u (i8x16.sub (v128.or (local.get $block) (local.get $spaces)) (i8x16.splat (i32.const 0x61)))
                      (i8x16.splat (i32.const 6))))))
                  (br $irregular))))

            ;; An object or an array. Each closing bracket is two after its opening one.
            (if (i32.eq (i32.or (local.get $byte) (i32.const 0x20)) (i32.const 0x7b))
              (then
                (br_if $irregular (i32.eq (local.get $top) (local.get $header)))
                (i32.store (local.get $top) (local.get $parent))
                (i32.store offset=4 (local.get $top) (local.get $closing))
                (i32.store16 offset=6 (local.get $top) (i32.sub (local.get $header) (local.get $known)))
                (i32.store offset=8 (local.get $top) (local.get $index))
                (i32.store offset=12 (local.get $top) (local.get $start))
                (local.set $top (i32.add (local.get $top) (i32.const 16)))
                (local.set $parent (local.get $node))
                (local.set $closing (i32.add (local.get $byte) (i32.const 2)))
                (local.set $index (i32.const 0))
                (loop $blank
                  (if (i32.le_u (local.tee $byte (i32.load8_u (local.get $at))) (i32.const 0x20))
                    (then ($advance $at (i32.const 1)) ($passSpace $blank))))
                (br_if $item (i32.ne (local.get $byte) (local.get $closing)))
                (local.set $node (i32.const 0))
                (br $found)))

            (if (i32.le_u (local.get $byte) (i32.const 0x20)) (then ($passSpace $value)))

            ;; null, true or false.
            (if (i32.gt_u (local.get $byte) (i32.const 0x39))
              (then
                (local.set $i (i32.load (local.get $start)))
                (local.set $at (i32.add (local.get $start) (i32.const 4)))
                (local.set $kind (i32.const 4))
                (br_if $found (i32.eq (local.get $i) (i32.const 0x6c6c756e)))
                (local.set $kind (i32.const 8))
                (local.set $at (i32.add (local.get $at) (i32.eq (local.get $byte) (i32.const 0x66))))
                (br_if $found (i32.or (i32.eq (local.get $i) (i32.const 0x65757274))
                  (i32.and (i32.eq (local.get $byte) (i32.const 0x66)) (i32.eq (i32.load offset=1 (local.get $start)) (i32.const 0x65736c61)))))
                (br $irregular)))

            ;; A number. Digits are counted 16 at a time, since a branch for each could not be predicted.
            (local.set $at (local.tee $i (i32.add (local.get $start) (i32.eq (local.get $byte) (i32.const 0x2d)))))
            (local.set $byte (i32.load8_u (local.get $i)))
            ;; Here `kind` is the part being read: 0 the whole digits, 1 the fraction, 2 the exponent.
            (local.set $kind (i32.const 0))
            (loop $digits
              (local.set $hits (i32.ctz (i32.xor (i32.const -1) (i8x16.bitmask
                (i8x16.lt_s (i8x16.add (v128.load (local.get $at)) (i8x16.splat (i32.const 0x50))) (i8x16.splat (i32.const 0x8a)))))))
              (local.set $at (i32.add (local.get $at) (local.get $hits)))
              (br_if $digits (i32.eq (local.get $hits) (i32.const 16)))
              (br_if $irregular (i32.eqz (local.tee $length (i32.sub (local.get $at) (local.get $i)))))
              (local.set $hits (i32.load8_u (local.get $at)))
              (if (i32.eqz (local.get $kind))
                (then
                  (br_if $irregular (i32.and (i32.eq (local.get $byte) (i32.const 0x30)) (i32.gt_u (local.get $length) (i32.const 1))))
                  (if (i32.eq (local.get $hits) (i32.const 0x2e))
                    (then
                      (local.set $kind (i32.const 1))
                      (local.set $i (local.tee $at (i32.add (local.get $at) (i32.const 1))))
                      (br $digits)))))
              (if (i32.and (i32.eq (i32.or (local.get $hits) (i32.const 0x20)) (i32.const 0x65)) (i32.lt_u (local.get $kind) (i32.const 2)))
                (then
                  (local.set $kind (i32.const 2))
                  (local.set $hits (i32.load8_u offset=1 (local.get $at)))
                  (local.set $i (local.tee $at (i32.add (i32.add (local.get $at) (i32.const 1))
                    (i32.or (i32.eq (local.get $hits) (i32.const 0x2b)) (i32.eq (local.get $hits) (i32.const 0x2d))))))
                  (br $digits))))
            (if (i32.or (i32.or (local.get $kind) (i32.gt_u (local.get $length) (i32.const 18)))
                  (i32.eq (i32.load16_u (local.get $start)) (i32.const 0x302d)))
              (then
                (local.set $respelt (local.get $at))
                (local.set $kind (select (i32.const 64) (i32.const 128) (i32.eq (local.get $kind) (i32.const 1))))
                (br $found)))
            (local.set $kind (select (i32.const 16) (i32.const 32)
              (i32.lt_u (local.get $length) (i32.add (i32.const 10) (i32.eq (local.get $byte) (i32.const 0x31)))))))

          ;; A value has ended, and so may the objects and arrays around it.
          (loop $ended
            (if (local.get $node)
              (then
                (br_if $irregular (i32.and (i32.load (local.get $node)) (i32.load offset=20 (local.get $node))))
                (i32.store (local.get $node) (local.get $kind))
                (local.set $i (i32.le_u (local.get $kind) (i32.const 2)))
                (i32.store offset=4 (local.get $node) (i32.add (local.get $start) (local.get $i)))
                (i32.store offset=8 (local.get $node) (i32.sub (local.get $at) (local.get $i)))
                (if (i32.and (local.get $kind) (select (i32.const -5) (i32.load offset=12 (local.get $node))
                      (i32.gt_u (i32.sub (local.get $at) (local.get $start)) (i32.load offset=48 (local.get $node)))))
                  (then (i32.store offset=4 (local.get $header) (i32.or (i32.load offset=4 (local.get $header)) (i32.load offset=16 (local.get $node))))))))
            (if (i32.eqz (local.get $closing))
              (then (return (select (local.get $at) (i32.const -1)
                (i32.and (i32.le_s (local.get $at) (local.get $end)) (i32.ge_u (local.get $kind) (i32.const 256)))))))
            (loop $blank
              ($takeByte)
              (br_if $item (i32.eq (local.get $byte) (i32.const 0x2c)))
              (if (i32.ne (local.get $byte) (local.get $closing)) (then ($passSpace $blank))))
            (local.set $top (i32.sub (local.get $top) (i32.const 16)))
            (local.set $node (local.get $parent))
            (local.set $parent (i32.load (local.get $top)))
            (local.set $closing (i32.load8_u offset=4 (local.get $top)))
            ;; All elements of an array share the places of 8 known keys, so its length moves no key after it.
            (local.set $i (i32.sub (local.get $header) (i32.load16_u offset=6 (local.get $top))))
            (if (i32.eq (local.get $closing) (i32.const 0x5d))
              (then (local.set $known (local.get $i)))
              (else (if (i32.eq (local.get $byte) (i32.const 0x5d)) (then ($passKnown (local.get $i) 384)))))
            (local.set $index (i32.load offset=8 (local.get $top)))
            (local.set $start (i32.load offset=12 (local.get $top)))
            (local.set $kind (i32.or
              (select (i32.const 256) (i32.const 512) (i32.eq (local.get $byte) (i32.const 0x7d)))
              (i32.shl (i32.gt_u (local.get $respelt) (local.get $start)) (i32.const 10))))
            (br $ended)))

        ;; An element or a member starts: which node is its value's?
        (local.set $node (i32.const 0))
        (if (i32.eq (local.get $closing) (i32.const 0x5d))
          (then
            (br_if $value (i32.eqz (local.get $parent)))
            (local.set $node (i32.load offset=24 (local.get $parent)))
            (br_if $value (i32.ge_u (local.get $index) (i32.load offset=40 (local.get $parent))))
            (local.set $node (i32.load (i32.add (i32.load offset=36 (local.get $parent)) (i32.shl (local.get $index) (i32.const 2)))))
            (local.set $index (i32.add (local.get $index) (i32.const 1)))
            (br $value)))

        (loop $blank
          ($takeByte)
          (if (i32.ne (local.get $byte) (i32.const 0x22)) (then ($passSpace $blank))))
        ;; A key is mostly the one at its place in the last text, and then needs neither a search for its end nor a hash.
        ($passKnown (local.get $known) 48)
        (if (i32.eqz (i32.or
              (i32.add (i32.add (i32.load offset=40 (local.get $known)) (local.get $parent)) (i32.const 1))
              (i32.and (i32.load offset=32 (local.get $known))
                (i32.add (i32.or ($sameAsKnown offset=0) (i32.shl ($sameAsKnown offset=16) (i32.const 16))) (i32.const 1)))))
          (then
            ($advance $at (i32.load offset=36 (local.get $known)))
            (local.set $node (i32.load offset=44 (local.get $known)))
            (br $value)))
        (local.set $start (local.get $at))
        ($findStop)

        (if (local.get $parent)
          (then
            (local.set $length (i32.sub (local.get $at) (local.get $start)))
            (local.set $i (i32.shr_u (i32.mul (i32.const 0x9e3779b1) (i32.add (local.get $length) (i32.or
              (i32.shl (i32.load16_u (local.get $start)) (i32.const 16))
              (i32.load16_u (i32.sub (local.get $at) (i32.const 2)))))) (i32.const 16)))
            (block $probed
              (loop $probe
                (local.set $i (i32.and (i32.add (local.get $i) (i32.const 4)) (i32.load offset=32 (local.get $parent))))
                (if (i32.eqz (local.tee $node (i32.load (i32.add (i32.load offset=28 (local.get $parent)) (local.get $i)))))
                  (then (local.set $node (i32.load offset=24 (local.get $parent))) (br $probed)))
                (br_if $probe (i32.ne (i32.load offset=44 (local.get $node)) (local.get $length)))
                (local.set $kind (i32.const 0))
                (loop $compare
                  (local.set $hits (i32.ctz (i32.xor (i32.const -1) (i8x16.bitmask (i8x16.eq
                    (v128.load (i32.add (local.get $start) (local.get $kind)))
                    (v128.load offset=52 (i32.add (local.get $node) (local.get $kind))))))))
                  (br_if $probed (i32.ge_u (local.tee $kind (i32.add (local.get $kind) (local.get $hits))) (local.get $length)))
                  (br_if $compare (i32.eq (local.get $hits) (i32.const 16))))
                (br $probe)))))

        (local.set $hits (i32.load16_u (local.get $at)))
        (local.set $at (i32.add (local.get $at) (i32.const 2)))
        (if (i32.eq (local.get $hits) (i32.const 0x3a22))
          (then
            (br_if $value (i32.ge_u (local.tee $length (i32.sub (local.get $at) (local.get $start))) (i32.const 32)))
            (v128.store (local.get $known) (v128.load (local.get $start)))
            (v128.store offset=16 (local.get $known) (v128.load offset=16 (local.get $start)))
            (i32.store offset=32 (local.get $known) (i32.sub (i32.shl (i32.const 1) (local.get $length)) (i32.const 1)))
            (i32.store offset=36 (local.get $known) (local.get $length))
            (i32.store offset=40 (local.get $known) (i32.xor (local.get $parent) (i32.const -1)))
            (i32.store offset=44 (local.get $known) (local.get $node))
            (br $value)))
        ;; A key with an escape is irregular.
        (br_if $irregular (i32.ne (i32.and (local.get $hits) (i32.const 0xff)) (i32.const 0x22)))
        ($advance $at (i32.const -1))
        (loop $blank
          ($takeByte)
          (br_if $value (i32.eq (local.get $byte) (i32.const 0x3a)))
          ($passSpace $blank))))
    (i32.const -1))

  (macro $hexDigit ($offset)
    (local.set $byte (i32.load8_u $offset (local.get $at)))
    (local.set $code (i32.add (i32.shl (local.get $code) (i32.const 4))
      (i32.add (i32.and (local.get $byte) (i32.const 15)) (i32.mul (i32.shr_u (local.get $byte) (i32.const 6)) (i32.const 9))))))
  (macro $takeUnit () ($hexDigit offset=2) ($hexDigit offset=3) ($hexDigit offset=4) ($hexDigit offset=5) ($advance $at (i32.const 6)))
  (macro $putByte ($value) (i32.store8 (local.get $to) $value) ($advance $to (i32.const 1)))
  (macro $putBits ($shift $mask $marker)
    ($putByte (i32.or (i32.and (i32.shr_u (local.get $code) (i32.const $shift)) (i32.const $mask)) (i32.const $marker))))

  ;; Nothing is written beyond the length of the source, so that a neighbour's text is safe.
  (func $unescape (export "unescape") (param $at i32) (param $end i32) (param $to i32) (result i32)
    (local $block v128) (local $run i32) (local $byte i32) (local $code i32)
    (loop $next
      (if (i32.le_s (i32.add (local.get $at) (i32.const 16)) (local.get $end))
        (then
          (v128.store (local.get $to) (local.tee $block (v128.load (local.get $at))))
          (local.set $run (i32.ctz (i32.or (i8x16.bitmask (i8x16.eq (local.get $block) (i8x16.splat (i32.const 0x5c)))) (i32.const 0x10000))))
          ($advance $at (local.get $run))
          ($advance $to (local.get $run))
          (br_if $next (i32.eq (local.get $run) (i32.const 16))))
        (else
          (loop $tail
            (if (i32.ge_s (local.get $at) (local.get $end)) (then (return (local.get $to))))
            (if (i32.ne (local.tee $byte (i32.load8_u (local.get $at))) (i32.const 0x5c))
              (then ($putByte (local.get $byte)) ($advance $at (i32.const 1)) (br $tail))))))
      (if (i32.ne (local.tee $byte (i32.load8_u offset=1 (local.get $at))) (i32.const 0x75))
        (then
          ;; Bits 1 to 4 tell b, f, n, r and t apart, and pick a digit of the constant.
          ($putByte (select (local.get $byte)
            (i32.and (i32.const 15) (i32.wrap_i64 (i64.shr_u (i64.const 0x9d0a000c080)
              (i64.extend_i32_u (i32.shl (i32.and (local.get $byte) (i32.const 0x1e)) (i32.const 1))))))
            (i32.lt_u (local.get $byte) (i32.const 0x62))))
          ($advance $at (i32.const 2))
          (br $next)))
      (local.set $code (i32.const 0))
      ($takeUnit)
      (if (i32.eq (i32.and (local.get $code) (i32.const 0xf800)) (i32.const 0xd800))
        (then
          ;; A string ends in a quote, so an escape here is still inside it.
          (if (i32.eq (i32.load16_u (local.get $at)) (i32.const 0x755c))
            (then
              ($takeUnit)
              (if (i32.eq (i32.and (local.get $code) (i32.const 0xfc00fc00)) (i32.const 0xd800dc00))
                (then
                  (local.set $code (i32.add (i32.const 0x10000) (i32.or (i32.and (local.get $code) (i32.const 0x3ff))
                    (i32.shr_u (i32.and (local.get $code) (i32.const 0x3ff0000)) (i32.const 6)))))
                  ($putBits 18 0x07 0xf0) ($putBits 12 0x3f 0x80) ($putBits 6 0x3f 0x80) ($putBits 0 0x3f 0x80)
                  (br $next)))
              ($advance $at (i32.const -6))))
          (local.set $code (i32.const 0xfffd))))
      (if (i32.lt_u (local.get $code) (i32.const 0x80)) (then ($putByte (local.get $code)) (br $next)))
      (if (i32.lt_u (local.get $code) (i32.const 0x800))
        (then ($putBits 6 0x1f 0xc0))
        (else ($putBits 12 0x0f 0xe0) ($putBits 6 0x3f 0x80)))
      ($putBits 0 0x3f 0x80)
      (br $next))
    (unreachable))

  ;; After a scan: writes a cell for each slot, and gives where they end.
  (func $writeCells (param $out i32) (param $header i32) (param $absent i32) (param $capacity i32) (result i32)
    (local $slot i32) (local $stop i32) (local $node i32) (local $kind i32) (local $start i32) (local $end i32)
    (local.set $slot (i32.add (local.get $header) (i32.shl (i32.load offset=16 (local.get $header)) (i32.const 2))))
    (local.set $stop (i32.add (local.get $slot) (i32.shl (i32.load offset=12 (local.get $header)) (i32.const 2))))
    (block $done
      (loop $next
        (br_if $done (i32.eq (local.get $slot) (local.get $stop)))
        (local.set $kind (i32.load (local.tee $node (i32.load offset=20 (local.get $slot)))))
        (local.set $start (i32.load offset=4 (local.get $node)))
        (local.set $end (i32.load offset=8 (local.get $node)))
        (if (i32.eq (local.get $kind) (i32.const 2))
          (then (local.set $end (call $unescape
            (local.get $start) (local.get $end) (local.tee $start (i32.add (local.get $start) (local.get $capacity)))))))
        (if (i32.eqz (i32.and (local.get $kind) (i32.const -5)))
          (then (local.set $start (local.tee $end (select (i32.const -1) (local.get $absent) (local.get $kind))))))
        (i32.store (local.get $out) (local.get $start))
        (i32.store offset=4 (local.get $out) (local.get $end))
        ($advance $out (i32.const 8))
        ($advance $slot (i32.const 4))
        (br $next)))
    (local.get $out))

  (func (export "pickCells") (param $header i32) (param $absent i32) (param $capacity i32)
    (drop (call $writeCells (global.get $picks) (local.get $header) (local.get $absent) (local.get $capacity))))

  (func (export "listRecords")
    (param $start i32) (param $count i32) (param $header i32) (param $absent i32) (param $capacity i32) (param $room i32) (result i32)
    (local $mark i32) (local $lastMark i32) (local $out i32) (local $end i32) (local $isRegular i32)
    (local.set $lastMark (i32.add (local.tee $mark (global.get $marks)) (i32.shl (local.get $count) (i32.const 2))))
    (local.set $room (i32.add (local.tee $out (global.get $picks)) (i32.shl (local.get $room) (i32.const 2))))
    (block $done
      (loop $record
        (br_if $done (i32.or (i32.eq (local.get $mark) (local.get $lastMark)) (i32.ge_u (local.get $out) (local.get $room))))
        (local.set $end (i32.load (local.get $mark)))
        (i32.store (local.get $out) (i32.add (local.get $end) (i32.const 1)))
        (local.set $end (i32.sub (local.get $end) (i32.eq (i32.load8_u (i32.sub (local.get $end) (i32.const 1))) (i32.const 0x0d))))
        (local.set $isRegular (i32.and (i32.eq (i32.load8_u (local.get $start)) (i32.const 0x7b))
          (i32.eq (call $scan (local.get $start) (local.get $end) (local.get $header)) (local.get $end))))
        (i32.store offset=4 (local.get $out) (local.get $isRegular))
        (local.set $start (i32.load (local.get $out)))
        ($advance $out (i32.const 8))
        (local.set $out (if (result i32) (local.get $isRegular)
          (then (call $writeCells (local.get $out) (local.get $header) (local.get $absent) (local.get $capacity)))
          (else (i32.add (local.get $out) (i32.shl (i32.load offset=12 (local.get $header)) (i32.const 3))))))
        ($advance $mark (i32.const 4))
        (br $record)))
    (i32.shr_u (i32.sub (local.get $out) (global.get $picks)) (i32.const 2)))
)
