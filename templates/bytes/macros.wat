;; What the kernels share. V8 inlines no WebAssembly call, so the assembler pastes a macro wherever `($name argument ...)`
;; stands. Any .wat file may define more of its own.

(macro $advance ($local $by) (local.set $local (i32.add (local.get $local) $by)))

(macro $min ($one $other) (select $one $other (i32.lt_s $one $other)))

;; Loads the 64 bytes at $at into the locals $v0 to $v3.
(macro $loadBlock ()
  (local.set $v0 (v128.load (local.get $at)))
  (local.set $v1 (v128.load offset=16 (local.get $at)))
  (local.set $v2 (v128.load offset=32 (local.get $at)))
  (local.set $v3 (v128.load offset=48 (local.get $at))))

;; Runs $body on each block from $at to $end.
(macro $eachBlock ($body)
  (if (i32.lt_s (local.get $at) (local.get $end))
    (then (loop $next
      ($loadBlock)
      $body
      ($advance $at (i32.const 64))
      (br_if $next (i32.lt_s (local.get $at) (local.get $end)))))))

;; Tests for $blockBits: a byte is that of $wanted, or of one of the two locals $second and $third beside it.
(macro $is ($vector $wanted) (i8x16.eq (local.get $vector) (local.get $wanted)))
(macro $isOfThree ($vector $wanted) (v128.or ($is $vector $wanted) (v128.or ($is $vector $second) ($is $vector $third))))

;; One bit for each byte of the block that passes a test.
(macro $blockBits ($test $wanted)
  (i64.or
    (i64.extend_i32_u (i32.or
      (i8x16.bitmask ($test $v0 $wanted)) (i32.shl (i8x16.bitmask ($test $v1 $wanted)) (i32.const 16))))
    (i64.shl (i64.extend_i32_u (i32.or
      (i8x16.bitmask ($test $v2 $wanted)) (i32.shl (i8x16.bitmask ($test $v3 $wanted)) (i32.const 16))))
      (i64.const 32))))

;; One bit for each byte of the block at $at that lies before $end.
(macro $bitsInside ()
  (i64.shr_u (i64.const -1) (i64.extend_i32_u
    (i32.sub (i32.const 64) ($min (i32.sub (local.get $end) (local.get $at)) (i32.const 64))))))

(macro $storeHit ($offset)
  (i32.store $offset (local.get $out) (i32.add (local.get $at) (i32.wrap_i64 (i64.ctz (local.get $hits)))))
  (local.set $hits (i64.and (local.get $hits) (i64.sub (local.get $hits) (i64.const 1)))))
(macro $storeTwo () ($storeHit offset=0) ($storeHit offset=4))
(macro $storeFour () ($storeTwo) ($storeHit offset=8) ($storeHit offset=12))
(macro $storeSix () ($storeFour) ($storeHit offset=16) ($storeHit offset=20))

;; Appends at $out the position of each bit of $hits, by a $store that writes $size bytes. It writes that many whether or
;; not there are so many hits, which is cheaper than a branch that can't be predicted.
(macro $appendHits ($store $size)
  (local.set $after (i32.add (local.get $out) (i32.shl (i32.wrap_i64 (i64.popcnt (local.get $hits))) (i32.const 2))))
  (loop $more
    ($store)
    ($advance $out (i32.const $size))
    (br_if $more (i64.ne (local.get $hits) (i64.const 0))))
  (local.set $out (local.get $after)))

;; Ends the list of marks with $end, and gives its length.
(macro $closeMarks ()
  (i32.store (local.get $out) (local.get $end))
  (i32.add (i32.shr_u (i32.sub (local.get $out) (global.get $marks)) (i32.const 2)) (i32.const 1)))
