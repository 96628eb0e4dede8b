;; Turns the marks of a chunk of RFC 4180 into rows of cells. csv-batch.ts states the contract, and csv-syntax.ts reads
;; one record by the same rules.
(module
  (import "scanner" "memory" (memory 1))
  (import "scanner" "marks" (global $marks (mut i32)))
  (import "scanner" "picks" (global $picks (mut i32)))

  ;; Sets $at and $byte to the next mark. Without one the record is unfinished, and is not listed.
  (macro $nextMark ()
    (br_if $done (i32.ge_u (local.get $mark) (local.get $lastMark)))
    (local.set $byte (i32.load8_u (local.tee $at (i32.load (local.get $mark)))))
    ($advance $mark (i32.const 4)))

  ;; Writes the text with its doubled quotes halved, and gives where that ends.
  (func $halveQuotes (param $at i32) (param $end i32) (param $to i32) (result i32)
    (local $byte i32) (local $quotes i32)
    (loop $next
      (if (i32.ge_s (local.get $at) (local.get $end)) (then (return (local.get $to))))
      (i32.store8 (local.get $to) (local.tee $byte (i32.load8_u (local.get $at))))
      ;; The first quote of two is overwritten. Stepping over it instead would make each load wait for the one before.
      ($advance $to (i32.eqz (local.tee $quotes (i32.xor (local.get $quotes) (i32.eq (local.get $byte) (i32.const 0x22))))))
      ($advance $at (i32.const 1))
      (br $next))
    (unreachable))

  (func (export "listCells")
    (param $start i32) (param $count i32) (param $delimiter i32) (param $width i32) (param $wanted i32) (param $room i32)
    (param $capacity i32) (result i32)
    (local $mark i32) (local $lastMark i32) (local $ends i32) (local $cell i32) (local $rows i32) (local $out i32)
    (local $position i32) (local $at i32) (local $byte i32) (local $lines i32) (local $isOdd i32) (local $isDoubled i32)
    (local $from i32) (local $to i32) (local $isQuoted i32)
    (local.set $mark (global.get $marks))
    ;; After the marks comes a list for one record: the position before it, and then where each of its cells ends.
    (local.set $ends (local.tee $lastMark (i32.add (local.get $mark) (i32.shl (local.get $count) (i32.const 2)))))
    (local.set $out (local.tee $rows (i32.add (global.get $picks) (i32.shl (local.get $wanted) (i32.const 2)))))
    (local.set $room (i32.add (local.get $rows) (i32.shl (local.get $room) (i32.const 2))))
    (block $done
      (loop $record
        (i32.store (local.tee $cell (local.get $ends)) (i32.sub (local.get $start) (i32.const 1)))
        (local.set $lines (i32.const 1))
        (local.set $isOdd (local.tee $isDoubled (i32.const 0)))
        (loop $cells
          ($nextMark)
          (if (i32.eq (local.get $byte) (local.get $delimiter))
            (then (i32.store offset=4 (local.get $cell) (local.get $at)) ($advance $cell (i32.const 4)) (br $cells)))
          (if (i32.eq (local.get $byte) (i32.const 0x22))
            (then
              ;; A quote counts only at the start of a cell.
              (br_if $cells (i32.ne (local.get $at) (i32.add (i32.load (local.get $cell)) (i32.const 1))))
              (loop $quoted
                ($nextMark)
                ($advance $lines (i32.eq (local.get $byte) (i32.const 0x0a)))
                (br_if $quoted (i32.ne (local.get $byte) (i32.const 0x22)))
                (if (i32.eq (local.tee $byte (i32.load8_u offset=1 (local.get $at))) (i32.const 0x22))
                  (then (local.set $isDoubled (i32.const 1)) ($advance $mark (i32.const 4)) (br $quoted))))
              (local.set $isOdd (i32.or (local.get $isOdd) (i32.and
                (i32.and (i32.ne (local.get $byte) (local.get $delimiter)) (i32.ne (local.get $byte) (i32.const 0x0a)))
                (i32.ne (i32.load16_u offset=1 (local.get $at)) (i32.const 0x0a0d)))))
              (br $cells))))

        ;; $at is the line feed. The last cell ends there, or at a CR before it.
        (local.set $to (i32.sub (local.get $at) (i32.eq (i32.load8_u (i32.sub (local.get $at) (i32.const 1))) (i32.const 0x0d))))
        (i32.store offset=4 (local.get $cell) (local.get $to))
        (local.set $to (i32.sub (local.get $to) (local.get $start)))
        (local.set $isOdd (i32.or
          (i32.or (local.get $isOdd) (i32.lt_s (local.get $to) (local.get $width)))
          (i32.ne (i32.shr_u (i32.sub (local.get $cell) (local.get $ends)) (i32.const 2)) (i32.sub (local.get $width) (i32.const 1)))))
        (i32.store (local.get $out) (local.tee $start (i32.add (local.get $at) (i32.const 1))))
        (i32.store offset=4 (local.get $out) (select (i32.const 0) (local.get $lines) (local.get $isOdd)))
        ($advance $out (i32.const 8))

        (if (i32.or (local.get $isOdd) (i32.eqz (local.get $wanted)))
          (then ($advance $out (i32.shl (local.get $wanted) (i32.const 3))))
          (else
            (local.set $position (global.get $picks))
            (loop $store
              (local.set $from (local.tee $to (i32.const -1)))
              (block $known
                (br_if $known (i32.lt_s (local.tee $cell (i32.load (local.get $position))) (i32.const 0)))
                (local.set $cell (i32.add (local.get $ends) (i32.shl (local.get $cell) (i32.const 2))))
                (local.set $at (i32.add (i32.load (local.get $cell)) (i32.const 1)))
                (local.set $byte (i32.load offset=4 (local.get $cell)))
                ;; An unquoted empty cell is NULL.
                (br_if $known (i32.eq (local.get $at) (local.get $byte)))
                (local.set $isQuoted (i32.eq (i32.load8_u (local.get $at)) (i32.const 0x22)))
                (local.set $from (i32.add (local.get $at) (local.get $isQuoted)))
                (local.set $to (i32.sub (local.get $byte) (local.get $isQuoted)))
                (br_if $known (i32.eqz (i32.and (local.get $isQuoted) (local.get $isDoubled))))
                (local.set $to (call $halveQuotes (local.get $from) (local.get $to) (i32.add (local.get $from) (local.get $capacity))))
                ($advance $from (local.get $capacity)))
              (i32.store (local.get $out) (local.get $from))
              (i32.store offset=4 (local.get $out) (local.get $to))
              ($advance $out (i32.const 8))
              ($advance $position (i32.const 4))
              (br_if $store (i32.lt_u (local.get $position) (local.get $rows))))))
        (br_if $record (i32.lt_u (local.get $out) (local.get $room)))))
    (i32.shr_u (i32.sub (local.get $out) (local.get $rows)) (i32.const 2)))
)
