sipigw_module(mapping USES isup sdp sipmsg SOURCES
  bearer.cpp
  causes.cpp
  content.cpp
  identity.cpp
  numbers.cpp
  progress.cpp
  rules.cpp
  setup.cpp
  withheld_numbers.cpp)
