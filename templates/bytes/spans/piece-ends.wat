;; Lists where the next few pieces of a text end. piece-ends.ts states the contract.
(module
  (import "scanner" "memory" (memory 1))

  (func (export "listSome") (param $at i32) (param $end i32) (param $delimiter i32) (param $out i32)
    (local $v0 v128) (local $v1 v128) (local $v2 v128) (local $v3 v128)
    (local $delimiters v128) (local $hits i64) (local $after i32) (local $enough i32)
    (local.set $delimiters (i8x16.splat (local.get $delimiter)))
    (local.set $enough (i32.add (local.get $out) (i32.const 64)))
    ($eachBlock (block
      (local.set $hits (i64.and ($blockBits $is $delimiters) ($bitsInside)))
      ($appendHits $storeSix 24)
      (if (i32.ge_u (local.get $out) (local.get $enough)) (then (return)))))
    (i32.store (local.get $out) (local.get $end)))
)
