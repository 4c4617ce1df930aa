#pragma once

#include <pthread.h>

#include <csignal>
#include <initializer_list>

namespace sipigw::daemon {

/// Signals stay blocked while no event loop is there to take them, and so in every other thread.
inline void mask_signals(int how, std::initializer_list<int> numbers = {SIGTERM, SIGINT, SIGHUP}) {
  sigset_t signals;
  sigemptyset(&signals);
  for (const int number : numbers) {
    sigaddset(&signals, number);
  }
  pthread_sigmask(how, &signals, nullptr);
}

}  // namespace sipigw::daemon
