# The paths between pclk and aclk in @MODULE@, for Quartus. Read it after both clocks are created.
# Gowin's and Lattice's tools lack these commands. There, declare the two clocks unrelated:
#
#     set_clock_groups -asynchronous -group [get_clocks pclk] -group [get_clocks aclk]

foreach name {written read request done} {
    set leaving [get_registers "*_crossing|${name}_leaving*"]
    set arriving [get_registers "*_crossing|${name}_arriving*"]
    # The clocks' edges mean nothing to these paths, but a pointer's bits must arrive together.
    set_max_delay -from $leaving -to $arriving 100
    set_min_delay -from $leaving -to $arriving -100
    set_net_delay -from $leaving -to $arriving -max -get_value_from_clock_period min_clock_period -value_multiplier 0.8
}

# A FIFO in logic has a path from its write clock. A word is read only cycles after it was written.
set words [get_registers -nowarn "*width_crossing|words*"]
if {[get_collection_size $words] > 0} {
    set_false_path -from $words
}
