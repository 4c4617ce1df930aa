sipigw_module(trunk USES isup m3ua SOURCES
  basic_call.cpp
  blocking.cpp
  circuits.cpp
  idle_circuits.cpp
  relation.cpp
  repeater.cpp
  reset.cpp
  status.cpp
  timers.cpp)
