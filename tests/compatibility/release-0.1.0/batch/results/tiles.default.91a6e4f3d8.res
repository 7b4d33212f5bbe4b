(************************************************************
 * Result by: imitpy 0.1.0
 * Model    : 'kettle.imi'
 * Generated: Wed Dec 23, 2026 06:52:03
 * Command  : imitpy kettle.imi tiles.imiprop -output-json -memory-limit 1048576K -output-prefix ../imitpy/result
 ************************************************************)


------------------------------------------------------------
Number of IPTAs                         : 1
Number of clocks                        : 2
Has invariants?                         : true
Has clocks with rate <>1?               : false
Has complex updates?                    : false
L/U subclass                            : L/U-PTA
Bounded parameters?                     : false
Has silent actions?                     : true
Is strongly deterministic?              : true
Number of parameters                    : 2
Number of discrete variables            : 0
Number of actions                       : 1
Total number of locations               : 2
Average locations per IPTA              : 2.0
Total number of transitions             : 1
Average transitions per IPTA            : 1.0
------------------------------------------------------------

------------------------------------------------------------
Algorithm                               : BCcover
------------------------------------------------------------

------------------------------------------------------------
 Reference parameter domain:
  p = 1..2
& q = 0..0
------------------------------------------------------------

(************************************************************)
 Tile #1

 Pi1:
  p = 1
& q = 0

 K1:
 p >= 0
& 2 > p
& q >= 0

------------------------------------------------------------
Constraint soundness                    : possible under-approximation
Termination                             : regular termination
Constraint nature                       : good
------------------------------------------------------------
Local number of states                  : 1
Local number of transitions             : 0
Local computation time                  : 0.003 second
States/second in state space            : 355.6 (1/0.003 second)
------------------------------------------------------------
(************************************************************)


(************************************************************)
 Tile #2

 Pi2:
  p = 2
& q = 0

 K2:
 p >= 2
& q >= 0
& p >= q

------------------------------------------------------------
Constraint soundness                    : exact
Termination                             : regular termination
Constraint nature                       : good
------------------------------------------------------------
Local number of states                  : 2
Local number of transitions             : 1
Local computation time                  : 0.001 second
States/second in state space            : 1808.2 (2/0.001 second)
------------------------------------------------------------
(************************************************************)


(************************************************************)
GENERAL STATISTICS
(************************************************************)
------------------------------------------------------------
Number of integers in v0                : 2
Number of tiles computed                : 2
Coverage                                : integer-complete
Termination                             : regular termination
Number of unsuccessful points           : 0
Average number of states                : 1.5
Average number of transitions           : 0.5
Total computation time                  : 0.011 second
Total computation time (IM)             : 0.004 second
Estimated memory                        : 22.012 MiB (i.e., 2885120 words of size 8)
------------------------------------------------------------

------------------------------------------------------------
 Statistics: Algorithm counters
------------------------------------------------------------
main algorithm + parsing                : 0.020 second
main algorithm                          : 0.011 second
------------------------------------------------------------
 Statistics: Parsing counters
------------------------------------------------------------
model parsing and converting            : 0.009 second
------------------------------------------------------------
 Statistics: State computation counters
------------------------------------------------------------
number of constraints comparisons       : 0
number of new states <= old             : 0
number of new states >= old             : 0
StateSpace.merging attempts             : 0
StateSpace.merges                       : 0
StateSpace.graph updates                : 0
StateSpace.Merge time                   : 0.000 second
------------------------------------------------------------
 Statistics: Global counter
------------------------------------------------------------
total                                   : 0.020 second
------------------------------------------------------------
