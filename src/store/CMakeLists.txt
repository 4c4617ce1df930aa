pkg_check_modules(databases REQUIRED IMPORTED_TARGET GLOBAL sqlite3 hiredis)

sipigw_module(store USES trunk LIBRARIES PkgConfig::databases Threads::Threads SOURCES
blocked_circuits.cpp blocked_format.cpp
  file_writer.cpp
  journal.cpp
  lease.cpp
  redis_backend.cpp
  redis_client.cpp
  sqlite_backend.cpp
  state_store.cpp)
