(************************************************************
 * Result by: imitpy 0.1.0
 * Model    : 'kettle.imi'
 * Generated: Wed Dec 23, 2026 06:52:04
 * Command  : imitpy kettle.imi wrong.imiprop -output-json -memory-limit 1048576K -output-prefix ../imitpy/result
 ************************************************************)


------------------------------------------------------------
Error                                   : invalid model
------------------------------------------------------------

------------------------------------------------------------
 Statistics: Algorithm counters
------------------------------------------------------------
main algorithm + parsing                : 0.000 second
main algorithm                          : 0.000 second
------------------------------------------------------------
 Statistics: Parsing counters
------------------------------------------------------------
model parsing and converting            : 0.000 second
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
total                                   : 0.000 second
------------------------------------------------------------
