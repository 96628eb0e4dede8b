;; Lists the pairs of PARSE_KV 64 bytes at a time, on one bit for each byte. quoted-pairs.ts has the general reader.
(module
  (import "scanner" "memory" (memory 1))
  (import "scanner" "marks" (global $marks (mut i32)))

  (macro $not ($bits) (i64.xor (local.get $bits) (i64.const -1)))
  (macro $spread ($by) (local.set $inside (i64.xor (local.get $inside) (i64.shl (local.get $inside) (i64.const $by)))))

  (func (export "list") (param $at i32) (param $end i32) (param $pair i32) (param $separator i32) (param $quote i32) (result i32)
    (local $v0 v128) (local $v1 v128) (local $v2 v128) (local $v3 v128)
    (local $pairBytes v128) (local $separatorBytes v128) (local $quoteBytes v128) (local $backslashBytes v128)
    (local $text i64) (local $quotes i64) (local $backslashes i64) (local $separators i64) (local $hits i64) (local $inside i64)
    (local $bit i64) (local $keyBytes i64) (local $firsts i64) (local $strays i64)
    (local $isEscaped i64) (local $isInKey i64) (local $isAtValue i64) (local $out i32) (local $after i32)
    (local.set $pairBytes (i8x16.splat (local.get $pair)))
    (local.set $separatorBytes (i8x16.splat (local.get $separator)))
    (local.set $quoteBytes (i8x16.splat (local.get $quote)))
    (local.set $backslashBytes (i8x16.splat (i32.const 0x5c)))
    (local.set $out (global.get $marks))
    (local.set $isInKey (i64.const 1))
    ($eachBlock (block
      (local.set $text ($bitsInside))
      (local.set $quotes (i64.and ($blockBits $is $quoteBytes) (local.get $text)))
      (if (i32.or (i32.wrap_i64 (local.get $isEscaped)) (v128.any_true (v128.or
            (v128.or ($is $v0 $backslashBytes) ($is $v1 $backslashBytes)) (v128.or ($is $v2 $backslashBytes) ($is $v3 $backslashBytes)))))
        (then
          ;; A byte after a backslash is neither a quote nor a backslash.
          (local.set $backslashes ($blockBits $is $backslashBytes))
          (local.set $bit (local.get $isEscaped))
          (loop $escape
            (local.set $quotes (i64.and (local.get $quotes) ($not $bit)))
            (local.set $backslashes (i64.and (local.get $backslashes) ($not $bit)))
            (local.set $bit (i64.and (local.get $backslashes) (i64.sub (i64.const 0) (local.get $backslashes))))
            (local.set $backslashes (i64.xor (local.get $backslashes) (local.get $bit)))
            (local.set $isEscaped (i64.shr_u (local.get $bit) (i64.const 63)))
            (br_if $escape (i64.ne (local.tee $bit (i64.shl (local.get $bit) (i64.const 1))) (i64.const 0))))))
      ;; The parity of the quotes so far, which is odd from an opening quote up to the closing one.
      (local.set $inside (i64.xor (local.get $quotes) (i64.shr_u (local.get $inside) (i64.const 63))))
      ($spread 1) ($spread 2) ($spread 4) ($spread 8) ($spread 16) ($spread 32)
      (local.set $hits (i64.and (i64.and ($blockBits $is $pairBytes) (local.get $text)) ($not $inside)))

      ;; Adding the bit at which a pair starts carries it over the key, to the first separator or the end of the pair.
      (local.set $separators ($blockBits $is $separatorBytes))
      (local.set $keyBytes (i64.xor (i64.or (local.get $separators) (local.get $hits)) (i64.const -1)))
      (local.set $firsts (i64.add (local.get $keyBytes) (i64.or (i64.shl (local.get $hits) (i64.const 1)) (local.get $isInKey))))
      (local.set $isInKey (i64.or
        (i64.extend_i32_u (i64.lt_u (local.get $firsts) (local.get $keyBytes))) (i64.shr_u (local.get $hits) (i64.const 63))))
      (local.set $firsts (i64.and (local.get $firsts) (local.get $separators)))
      ;; The parity is right only if each opening quote follows such a separator.
      (local.set $strays (i64.or (local.get $strays) (i64.and (i64.and (local.get $quotes) (local.get $inside))
        (i64.xor (i64.or (i64.shl (local.get $firsts) (i64.const 1)) (local.get $isAtValue)) (i64.const -1)))))
      (local.set $isAtValue (i64.shr_u (local.get $firsts) (i64.const 63)))
      ($appendHits $storeSix 24)))
    (if (i64.ne (local.get $strays) (i64.const 0)) (then (return (i32.const 0))))
    ($closeMarks))
)
