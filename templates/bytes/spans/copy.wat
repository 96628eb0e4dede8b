;; Copies for computed text, 16 bytes to an instruction. text-builder.ts states what each gives, and has its plain twin.
;; They read and write up to 16 bytes past the end. After a change, `npm run wasm` rewrites copy-binary.ts.
(module
  (import "scanner" "memory" (memory 1))

  (func (export "copy") (param $at i32) (param $end i32) (param $to i32) (result i32)
    (local $shift i32)
    (local.set $shift (i32.sub (local.get $to) (local.get $at)))
    (loop $next
      (v128.store (i32.add (local.get $at) (local.get $shift)) (v128.load (local.get $at)))
      (br_if $next (i32.lt_s (local.tee $at (i32.add (local.get $at) (i32.const 16))) (local.get $end))))
    (i32.add (local.get $end) (local.get $shift)))

  (func (export "copyCased") (param $at i32) (param $end i32) (param $to i32) (param $first i32) (result i32)
    (local $block v128) (local $firsts v128) (local $hits i32)
    (local.set $firsts (i8x16.splat (local.get $first)))
    (loop $next
      (local.set $block (v128.load (local.get $at)))
      (v128.store (local.get $to) (v128.xor (local.get $block) (v128.and
        (i8x16.le_u (i8x16.sub (local.get $block) (local.get $firsts)) (i8x16.splat (i32.const 25)))
        (i8x16.splat (i32.const 0x20)))))
      (local.set $hits (i8x16.bitmask (local.get $block)))
      (if (i32.and (i32.eqz (local.get $hits)) (i32.gt_s (i32.sub (local.get $end) (local.get $at)) (i32.const 16)))
        (then
          (local.set $at (i32.add (local.get $at) (i32.const 16)))
          (local.set $to (i32.add (local.get $to) (i32.const 16)))
          (br $next))))
    (local.set $at (i32.add (local.get $at) (i32.ctz (local.get $hits))))
    (select (local.get $at) (local.get $end) (i32.lt_s (local.get $at) (local.get $end))))
)
