pkg_check_modules(osmocom REQUIRED IMPORTED_TARGET GLOBAL libosmo-sigtran libosmo-netif libosmocore)

sipigw_module(osmocom USES net LIBRARIES PkgConfig::osmocom SOURCES
  link.cpp
  network.cpp
  runtime.cpp)
