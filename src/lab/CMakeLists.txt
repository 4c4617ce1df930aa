find_package(CLI11 REQUIRED)

# The simulators use the codecs, but not trunk, mapping or call, so that they stay a check on those.
# Only the program uses net and sip.
sipigw_module(lab USES base isup m3ua sdp h248 sipmsg dialog net sip SOURCES
  calls.cpp
  carrier.cpp
  exchange.cpp
  exchange_calls.cpp
  isup_messages.cpp
  media_gateway.cpp
  media_gateway_contexts.cpp
  media_gateway_termination.cpp
  sip_messages.cpp
  trace.cpp)

sipigw_program(sipigw-lab USES lab LIBRARIES CLI11::CLI11 SOURCES
  program/ladder.cpp
  program/main.cpp
  program/neighbours.cpp
  program/process.cpp)
