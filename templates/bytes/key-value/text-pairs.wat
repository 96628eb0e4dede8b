;; Lists the pairs of a batch of texts whose delimiter has 2 to 16 bytes. text-pairs.ts states the contract.
(module
  (import "scanner" "memory" (memory 1))
  (import "scanner" "marks" (global $marks (mut i32)))
  (import "scanner" "picks" (global $picks (mut i32)))

  (macro $outlineBits ($vector $offset)
    (i8x16.bitmask (v128.and ($is $vector $firsts) (i8x16.eq (v128.load $offset (local.get $tail)) (local.get $lasts)))))

  ;; Keeps the marks from $first on at which the whole delimiter stands, and doesn't overlap the one before.
  (macro $keepWhole ()
    (local.set $after (local.get $out))
    (local.set $mark (local.tee $out (local.get $first)))
    (local.set $free (i32.const 0))
    (loop $keep
      (if (i32.ne (local.get $mark) (local.get $after))
        (then
          (i32.store (local.get $out) (local.tee $at (i32.load (local.get $mark))))
          (if (i32.ge_s (local.get $at) (local.get $free))
            (then (if (i32.ge_u (i32.ctz (i32.add (i32.const 1) (i8x16.bitmask (i8x16.eq (v128.load (local.get $at)) (local.get $whole)))))
                    (local.get $length))
              (then (local.set $free (i32.add (local.get $at) (local.get $length))) ($advance $out (i32.const 4))))))
          ($advance $mark (i32.const 4))
          (br $keep)))))

  (func (export "listTexts") (param $texts i32) (param $count i32) (param $delimiter i32) (param $length i32)
    (local $v0 v128) (local $v1 v128) (local $v2 v128) (local $v3 v128) (local $whole v128) (local $firsts v128) (local $lasts v128)
    (local $text i32) (local $lastText i32) (local $at i32) (local $end i32) (local $first i32) (local $out i32) (local $after i32)
    (local $hits i64) (local $reach i32) (local $tail i32) (local $mark i32) (local $free i32)
    (local.set $whole (v128.load (local.get $delimiter)))
    (local.set $firsts (v128.load8_splat (local.get $delimiter)))
    (local.set $lasts (v128.load8_splat (i32.add (local.get $delimiter) (local.tee $reach (i32.sub (local.get $length) (i32.const 1))))))
    (local.set $out (global.get $marks))
    ($eachText (block ($listText (block
      (local.set $end (i32.sub (local.get $end) (local.get $reach)))
      ($eachBlock (block
        (local.set $tail (i32.add (local.get $at) (local.get $reach)))
        (local.set $hits (i64.and ($bitsInside) (i64.or
          (i64.extend_i32_u (i32.or ($outlineBits $v0 offset=0) (i32.shl ($outlineBits $v1 offset=16) (i32.const 16))))
          (i64.shl (i64.extend_i32_u (i32.or ($outlineBits $v2 offset=32) (i32.shl ($outlineBits $v3 offset=48) (i32.const 16))))
            (i64.const 32)))))
        ($appendHits $storeSix 24)))
      ($advance $end (local.get $reach))
      ($keepWhole))))))
)
