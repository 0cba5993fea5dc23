# The paths between pclk and aclk in @MODULE@, for Vivado. Create both clocks first, and do not put
# them in asynchronous groups, which would override this. Then scope the file to the module:
#
#     read_xdc -ref @MODULE@ @MODULE@.xdc
#     set_property PROCESSING_ORDER LATE [get_files @MODULE@.xdc]

set sensor_clock [get_clocks -of_objects [get_ports pclk]]
set shorter_period [get_property -min PERIOD [get_clocks -of_objects [get_ports {pclk aclk}]]]
set leaving [get_cells -hierarchical -filter {NAME =~ *_crossing/*_leaving_reg*}]
set arriving [get_cells -hierarchical -filter {NAME =~ *_crossing/*_arriving_reg*}]
set settled [get_cells -hierarchical -filter {NAME =~ *_crossing/*_settled_reg*}]

# Each pair of registers is a synchroniser.
set_property ASYNC_REG TRUE $arriving
set_property ASYNC_REG TRUE $settled

# The bits of a pointer must arrive within a cycle of each other.
set_max_delay -datapath_only -from $leaving -to $arriving $shorter_period

# A FIFO in LUTs has a path from its write clock. A word is read only cycles after it was written.
set_false_path -quiet -from $sensor_clock -through [get_pins -quiet -hierarchical -filter {NAME =~ *_crossing/words_reg* && DIRECTION == OUT}]
