sipigw_module(mapping USES isup sdp sipmsg SOURCES
  attestation.cpp
  bearer.cpp
  caller_details.cpp
  causes.cpp
  content.cpp
  identity.cpp
  numbers.cpp
  progress.cpp
  routing_data.cpp
  rules.cpp
  setup.cpp
  withheld_numbers.cpp)
