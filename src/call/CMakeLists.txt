sipigw_module(call USES dialog mapping media trunk SOURCES
  call_table.cpp
  circuit_events.cpp
  circuit_side.cpp
  core.cpp
  incoming_call.cpp
  interconnects.cpp
  mid_call.cpp
  outgoing_call.cpp
  release.cpp
  router.cpp
  sip_events.cpp
  sip_messages.cpp
  sip_side.cpp
  status.cpp
  switchboard.cpp
  termination_template.cpp)
