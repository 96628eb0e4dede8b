;; Lists the pairs of PARSE_KV 64 bytes at a time, on one bit for each byte, and takes the quotes off their values.
;; quoted-pairs.ts states what each function gives, and has the general reader.
(module
  (import "scanner" "memory" (memory 1))
  (import "scanner" "marks" (global $marks (mut i32)))
  (import "scanner" "picks" (global $picks (mut i32)))

  (macro $not ($bits) (i64.xor (local.get $bits) (i64.const -1)))
  (macro $spread ($by) (local.set $inside (i64.xor (local.get $inside) (i64.shl (local.get $inside) (i64.const $by)))))

  ;; A byte after a backslash is neither a quote nor a backslash.
  (macro $dropEscaped ()
    (local.set $backslashes ($blockBits $is $backslashBytes))
    (local.set $bit (local.get $isEscaped))
    (loop $escape
      (local.set $quotes (i64.and (local.get $quotes) ($not $bit)))
      (local.set $backslashes (i64.and (local.get $backslashes) ($not $bit)))
      (local.set $bit (i64.and (local.get $backslashes) (i64.sub (i64.const 0) (local.get $backslashes))))
      (local.set $backslashes (i64.xor (local.get $backslashes) (local.get $bit)))
      (local.set $isEscaped (i64.shr_u (local.get $bit) (i64.const 63)))
      (br_if $escape (i64.ne (local.tee $bit (i64.shl (local.get $bit) (i64.const 1))) (i64.const 0)))))

  (macro $listBlock ()
    (local.set $quotes ($blockBits $is $quoteBytes))
    (if (i32.or (i32.wrap_i64 (local.get $isEscaped)) (v128.any_true (v128.or
          (v128.or ($is $v0 $backslashBytes) ($is $v1 $backslashBytes)) (v128.or ($is $v2 $backslashBytes) ($is $v3 $backslashBytes)))))
      (then ($dropEscaped)))
    (local.set $quotes (i64.and (local.get $quotes) (local.tee $bit ($bitsInside))))
    (local.set $delimiters (i64.and ($blockBits $is $pairBytes) (local.get $bit)))
    (local.set $separators ($blockBits $is $separatorBytes))
    (loop $guess
      ;; The parity of the quotes so far, which is odd from an opening quote up to the closing one.
      (local.set $inside (i64.xor (local.get $quotes) (local.get $isInside)))
      ($spread 1) ($spread 2) ($spread 4) ($spread 8) ($spread 16) ($spread 32)
      (local.set $hits (i64.and (local.get $delimiters) ($not $inside)))
      ;; Adding the bit at which a pair starts carries it over the key, to the first separator or the end of the pair.
      (local.set $keyBytes (i64.xor (i64.or (local.get $separators) (local.get $hits)) (i64.const -1)))
      (local.set $sum (i64.add (local.get $keyBytes) (i64.or (i64.shl (local.get $hits) (i64.const 1)) (local.get $isInKey))))
      (local.set $firsts (i64.and (local.get $sum) (local.get $separators)))
      ;; Only a quote after such a separator opens a value. The parity is right up to the first other, which is then dropped.
      (local.set $strays (i64.and (i64.and (local.get $quotes) (local.get $inside))
        (i64.xor (i64.or (i64.shl (local.get $firsts) (i64.const 1)) (local.get $isAtValue)) (i64.const -1))))
      (if (i64.ne (local.get $strays) (i64.const 0))
        (then
          (local.set $quotes (i64.xor (local.get $quotes) (i64.and (local.get $strays) (i64.sub (i64.const 0) (local.get $strays)))))
          (br $guess))))
    (local.set $isInside (i64.shr_u (local.get $inside) (i64.const 63)))
    (local.set $isInKey (i64.or
      (i64.extend_i32_u (i64.lt_u (local.get $sum) (local.get $keyBytes))) (i64.shr_u (local.get $hits) (i64.const 63))))
    (local.set $isAtValue (i64.shr_u (local.get $firsts) (i64.const 63)))
    ($appendHits $storeSix 24))

  (func (export "listTexts") (param $texts i32) (param $count i32) (param $pair i32) (param $separator i32) (param $quote i32)
    (local $v0 v128) (local $v1 v128) (local $v2 v128) (local $v3 v128)
    (local $pairBytes v128) (local $separatorBytes v128) (local $quoteBytes v128) (local $backslashBytes v128)
    (local $delimiters i64) (local $quotes i64) (local $backslashes i64) (local $separators i64) (local $hits i64) (local $inside i64)
    (local $bit i64) (local $keyBytes i64) (local $sum i64) (local $firsts i64) (local $strays i64)
    (local $isInside i64) (local $isEscaped i64) (local $isInKey i64) (local $isAtValue i64)
    (local $text i32) (local $lastText i32) (local $at i32) (local $end i32) (local $first i32) (local $out i32) (local $after i32)
    (local.set $pairBytes (i8x16.splat (local.get $pair)))
    (local.set $separatorBytes (i8x16.splat (local.get $separator)))
    (local.set $quoteBytes (i8x16.splat (local.get $quote)))
    ($splat $backslashBytes 0x5c)
    (local.set $out (global.get $marks))
    ($eachText (block
      (local.set $isInside (local.tee $isEscaped (local.tee $isAtValue (i64.const 0))))
      (local.set $isInKey (i64.const 1))
      ($listText ($eachBlock (block ($listBlock)))))))

  (func (export "unquote") (param $slot i32) (param $step i32) (param $stop i32) (param $quote i32) (result i32)
    (local $quoteBytes v128) (local $backslashBytes v128) (local $v0 v128) (local $v1 v128)
    (local $span i32) (local $start i32) (local $end i32) (local $at i32) (local $run i32)
    (local.set $quoteBytes (i8x16.splat (local.get $quote)))
    ($splat $backslashBytes 0x5c)
    (block $done
      (loop $next
        (br_if $done (i32.ge_s (local.get $slot) (local.get $stop)))
        (local.set $end (i32.load offset=4 (local.tee $span (i32.add (global.get $picks) (i32.shl (local.get $slot) (i32.const 2))))))
        (block $plain
          (br_if $plain (i32.eq (local.tee $start (i32.load (local.get $span))) (local.get $end)))
          (br_if $plain (i32.ne (i32.load8_u (local.get $start)) (local.get $quote)))
          (local.set $at (local.tee $start (i32.add (local.get $start) (i32.const 1))))
          (loop $longer
            (local.set $v0 (v128.load (local.get $at)))
            (local.set $v1 (v128.load offset=16 (local.get $at)))
            ($advance $at (local.tee $run (i32.ctz (i32.or
              (i8x16.bitmask (v128.or ($is $v0 $quoteBytes) ($is $v0 $backslashBytes)))
              (i32.shl (i8x16.bitmask (v128.or ($is $v1 $quoteBytes) ($is $v1 $backslashBytes))) (i32.const 16))))))
            (if (i32.lt_s (local.get $at) (local.get $end))
              (then
                (br_if $longer (i32.eq (local.get $run) (i32.const 32)))
                (br_if $done (i32.ne (i32.load8_u (local.get $at)) (local.get $quote))))))
          (i32.store (local.get $span) (local.get $start))
          (i32.store offset=4 (local.get $span) ($min (local.get $at) (local.get $end))))
        ($advance $slot (local.get $step))
        (br $next)))
    (local.get $slot))
)
