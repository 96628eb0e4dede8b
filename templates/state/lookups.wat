;; Looks up a batch of keys in a keyed table, and adds those that are new. keyed-table.ts has the layout of the slots, the
;; hashes, and the same lookup for one key. After a change, `npm run wasm` rewrites lookups-binary.ts.
;;
;; The memory is the table's own. It starts with lists that have an item for each of 256 keys:
;;   0  where it ends;  1024  its entry;  2048  the places of the new keys, and then of the next;
;;   4096  its hash;    8192  its slot, without the entry, in 16 bytes.
;; The keys follow at 16384, from which all places count. Each starts at a multiple of four.
(module
  (import "scanner" "memory" (memory 1))

  (macro $mix ($hash $word)
    (local.tee $mixed (i32.mul (i32.xor $hash $word) (i32.const 0x9e3779b1)))
    (i32.xor (i32.shr_u (local.get $mixed) (i32.const 15))))
  (macro $mixLane ($lane) (local.set $hash ($mix (local.get $hash) (i32x4.extract_lane $lane (local.get $words)))))

  ;; The 16 bytes of the key at $at, with zeros from $end on.
  (macro $keyBlock ()
    (v128.and (v128.load offset=16384 (local.get $at))
      (i8x16.lt_s (v128.const i8x16 0 1 2 3 4 5 6 7 8 9 10 11 12 13 14 15)
        (i8x16.splat ($min (i32.sub (local.get $end) (local.get $at)) (i32.const 16))))))

  (macro $aligned ($place) (i32.and (i32.add $place (i32.const 3)) (i32.const -4)))
  (macro $slotFor ($hash) (i32.add (local.get $slots) (i32.shl (i32.and $hash (local.get $mask)) (i32.const 2))))
  (macro $wanted () (i32.shl (local.get $item) (i32.const 2)))

  ;; Runs $body with $item at four times the number of each key.
  (macro $eachKey ($body)
    (local.set $item (i32.const 0))
    (loop $nextKey
      $body
      ($advance $item (i32.const 4))
      (br_if $nextKey (i32.lt_u (local.get $item) (local.get $items)))))

  ;; Gives whether any key is long.
  (func $hashKeys (param $items i32) (param $at i32) (param $seed i32) (result i32)
    (local $item i32) (local $end i32) (local $hash i32) (local $mixed i32) (local $hasLong i32) (local $words v128)
    ($eachKey (block
      (local.set $end (i32.load (local.get $item)))
      (local.set $hash (local.get $seed))
      (if (i32.le_u (i32.sub (local.get $end) (local.get $at)) (i32.const 12))
        (then
          (local.set $words ($keyBlock))
          ($mixLane 0) ($mixLane 1) ($mixLane 2) ($mixLane 3)
          (v128.store offset=8192 ($wanted)
            (i8x16.shuffle 12 13 14 15 0 1 2 3 4 5 6 7 8 9 10 11 (local.get $words) (local.get $words))))
        (else
          (local.set $hasLong (i32.const 1))
          (local.set $words (i32x4.splat (local.get $seed)))
          (loop $nextBlock
            (local.set $words (i32x4.mul (v128.xor (local.get $words) ($keyBlock)) (i32x4.splat (i32.const 0x9e3779b1))))
            (local.set $words (v128.xor (local.get $words) (i32x4.shr_u (local.get $words) (i32.const 15))))
            ($advance $at (i32.const 16))
            (br_if $nextBlock (i32.lt_u (local.get $at) (local.get $end))))
          ($mixLane 0) ($mixLane 1) ($mixLane 2) ($mixLane 3)
          (local.set $hash ($mix (local.get $hash) (i32.const 0)))
          (v128.store offset=8192 ($wanted) (i32x4.replace_lane 2 (v128.const i32x4 0 -1 0 0) (local.get $hash)))))
      (i32.store offset=4096 (local.get $item) (local.get $hash))
      (local.set $at ($aligned (local.get $end)))))
    (local.get $hasLong))

  ;; Reads what the searches will, in loops so short that many cache misses are under way at once.
  (func $touchSlots (param $items i32) (param $slots i32) (param $mask i32) (param $hasLong i32)
    (local $item i32) (local $slot i32) (local $touched i32)
    ($eachKey (local.set $touched (i32.or (local.get $touched) (i32.load ($slotFor (i32.load offset=4096 (local.get $item)))))))
    (if (local.get $hasLong) (then
      ($eachKey (block
        (local.set $slot ($slotFor (i32.load offset=4096 (local.get $item))))
        (local.set $touched (i32.or (local.get $touched) (i32.load offset=16396
          (select (i32.load offset=12 (local.get $slot)) (i32.const 0)
            (i32.and (i32.eq (i32.load offset=4 (local.get $slot)) (i32.const -1))
              (i32.eq (i32.load offset=8 (local.get $slot)) (i32.load offset=4096 (local.get $item))))))))))))
    (i32.store offset=1024 (i32.const 0) (local.get $touched)))

  ;; Leaves the block $found if the key from $start to $end is the one that $slot names.
  (macro $ifSameLongKey ($found)
    (local.set $at (local.get $start))
    (local.set $other (i32.load offset=12 (local.get $slot)))
    (loop $nextBlock
      (local.set $same (i32.ctz (i32.or (i32.const 0x10000) (i8x16.bitmask
        (i8x16.ne (v128.load offset=16384 (local.get $at)) (v128.load offset=16384 (local.get $other)))))))
      ($advance $at (local.get $same))
      ($advance $other (i32.const 16))
      (br_if $found (i32.ge_u (local.get $at) (local.get $end)))
      (br_if $nextBlock (i32.eq (local.get $same) (i32.const 16)))))

  ;; The keys wait from $next on, and the new ones move down to there. The slots must have room for all. A key that was
  ;; there already gets its entry, or -1 if $known is -1 instead of 0. Gives the number of new keys.
  (func (export "addKeys")
    (param $count i32) (param $next i32) (param $size i32) (param $slots i32) (param $mask i32) (param $seed i32) (param $known i32)
    (result i32)
    (local $items i32) (local $item i32) (local $start i32) (local $end i32) (local $at i32) (local $other i32) (local $same i32)
    (local $hash i32) (local $slot i32) (local $entry i32) (local $added i32) (local $key v128)
    (local.set $items (i32.shl (local.get $count) (i32.const 2)))
    (call $touchSlots (local.get $items) (local.get $slots) (local.get $mask)
      (call $hashKeys (local.get $items) (local.get $next) (local.get $seed)))
    (local.set $start (local.get $next))
    ($eachKey (block
      (local.set $end (i32.load (local.get $item)))
      (local.set $hash (i32.load offset=4096 (local.get $item)))
      (local.set $key (v128.load offset=8192 ($wanted)))
      (block $done
        (block $found
          (loop $nextSlot
            (local.set $slot ($slotFor (local.get $hash)))
            (if (local.tee $entry (i32.load (local.get $slot))) (then
              (local.set $same (i32x4.bitmask (i32x4.eq (v128.load (local.get $slot)) (local.get $key))))
              (if (i32.le_u (i32.sub (local.get $end) (local.get $start)) (i32.const 12))
                (then (br_if $found (i32.eq (local.get $same) (i32.const 14))))
                (else (if (i32.eq (i32.and (local.get $same) (i32.const 6)) (i32.const 6)) (then ($ifSameLongKey $found)))))
              ($advance $hash (i32.const 4))
              (br $nextSlot))))

          (local.set $entry (i32.add (local.get $size) (local.get $added)))
          (v128.store (local.get $slot) (i32x4.replace_lane 0 (local.get $key) (i32.add (local.get $entry) (i32.const 1))))
          (if (i32.gt_u (i32.sub (local.get $end) (local.get $start)) (i32.const 12))
            (then (i32.store offset=12 (local.get $slot) (local.get $next))))
          (i32.store offset=2048 (i32.shl (local.get $added) (i32.const 2)) (local.get $next))
          ($advance $added (i32.const 1))
          ;; A word at a time, since the next key may lie right behind.
          (local.set $at (local.get $start))
          (loop $nextWord
            (br_if $done (i32.ge_u (local.get $at) (local.get $end)))
            (v128.store32_lane offset=16384 0 (local.get $next) ($keyBlock))
            ($advance $at (i32.const 4))
            ($advance $next (i32.const 4))
            (br $nextWord)))
        (local.set $entry (i32.or (i32.sub (local.get $entry) (i32.const 1)) (local.get $known))))
      (i32.store offset=1024 (local.get $item) (local.get $entry))
      (local.set $start ($aligned (local.get $end)))))
    (i32.store offset=2048 (i32.shl (local.get $added) (i32.const 2)) (local.get $next))
    (local.get $added))

  (export "memory" (memory 0))
)
