(************************************************************
 * Result by: imitpy 0.1.0
 * Model    : 'kettle.imi'
 * Generated: Wed Dec 23, 2026 06:52:03
 * Command  : imitpy kettle.imi boils.imiprop -output-json -merge none -memory-limit 1048576K -output-prefix ../imitpy/result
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
Property                                : reachability synthesis
Algorithm                               : EF
------------------------------------------------------------

BEGIN CONSTRAINT
 p >= 2
& q >= 0
& p >= q
END CONSTRAINT

------------------------------------------------------------
Constraint soundness                    : exact
Termination                             : regular termination
Constraint nature                       : good
------------------------------------------------------------
Number of states                        : 2
Number of transitions                   : 1
Number of computed states               : 2
Total computation time                  : 0.009 second
States/second in state space            : 214.8 (2/0.009 second)
Computed states/second                  : 214.8 (2/0.009 second)
Estimated memory                        : 21.168 MiB (i.e., 2774528 words of size 8)
------------------------------------------------------------

------------------------------------------------------------
 Statistics: Algorithm counters
------------------------------------------------------------
main algorithm + parsing                : 0.018 second
main algorithm                          : 0.009 second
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
total                                   : 0.018 second
------------------------------------------------------------
