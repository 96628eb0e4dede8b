;; The delimiter scan, 16 bytes to an instruction. `plainScanner` in scanner.ts states what each function gives.
;; Loads may run up to 64 bytes past `end`: the buffer leaves room for that, and hits there are ignored.
;; After a change, `npm run wasm` rewrites scan-binary.ts.
(module
  (memory (export "memory") 1)
  ;; Where `list` writes its positions.
  (global $marks (export "marks") (mut i32) (i32.const 0))

  (func (export "find") (param $at i32) (param $end i32) (param $byte i32) (result i32)
    (local $wanted v128) (local $hits i32)
    (local.set $wanted (i8x16.splat (local.get $byte)))
    (loop $next
      (if (i32.ge_s (local.get $at) (local.get $end)) (then (return (local.get $end))))
      (local.set $hits (i8x16.bitmask (i8x16.eq (v128.load (local.get $at)) (local.get $wanted))))
      (if (i32.eqz (local.get $hits))
        (then (local.set $at (i32.add (local.get $at) (i32.const 16))) (br $next))))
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
      (local.set $hits (i8x16.bitmask (v128.load (local.get $at))))
      (if (i32.eqz (local.get $hits))
        (then (local.set $at (i32.add (local.get $at) (i32.const 16))) (br $next))))
    (local.set $at (i32.add (local.get $at) (i32.ctz (local.get $hits))))
    (select (local.get $at) (local.get $end) (i32.lt_s (local.get $at) (local.get $end))))

  (func (export "list") (param $at i32) (param $end i32) (param $byte i32) (result i32)
    (local $wanted v128) (local $hits i64) (local $out i32) (local $left i32)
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
        (block $listed
          (loop $hit
            (br_if $listed (i64.eqz (local.get $hits)))
            (i32.store (local.get $out) (i32.add (local.get $at) (i32.wrap_i64 (i64.ctz (local.get $hits)))))
            (local.set $out (i32.add (local.get $out) (i32.const 4)))
            (local.set $hits (i64.and (local.get $hits) (i64.sub (local.get $hits) (i64.const 1))))
            (br $hit)))
        (local.set $at (i32.add (local.get $at) (i32.const 64)))
        (br $next)))
    (i32.store (local.get $out) (local.get $end))
    (i32.add (i32.shr_u (i32.sub (local.get $out) (global.get $marks)) (i32.const 2)) (i32.const 1)))
)
