#include "support/peer_program.hpp"

#include <fcntl.h>
#include <spawn.h>
#include <sys/wait.h>
#include <unistd.h>

#include <cstdlib>

#include "sipigw/base/text.hpp"
#include "support/scratch_folder.hpp"

namespace sipigw::test {

ProgramRun run_program(const std::vector<std::string>& arguments) {
  const ScratchFolder folder;
  const std::string output = folder.path("output");
  const std::string errors = folder.path("errors");
  posix_spawn_file_actions_t files;
  posix_spawn_file_actions_init(&files);
  posix_spawn_file_actions_addopen(&files, STDIN_FILENO, "/dev/null", O_RDONLY, 0);
  posix_spawn_file_actions_addopen(&files, STDOUT_FILENO, output.c_str(), O_WRONLY | O_CREAT, 0600);
  posix_spawn_file_actions_addopen(&files, STDERR_FILENO, errors.c_str(), O_WRONLY | O_CREAT, 0600);

  std::vector<char*> argv;
  argv.reserve(arguments.size() + 1);
  for (const std::string& argument : arguments) {
    argv.push_back(const_cast<char*>(argument.c_str()));
  }
  argv.push_back(nullptr);

  ProgramRun run;
  pid_t child = 0;
  int status = 0;
  if (posix_spawnp(&child, argv[0], &files, nullptr, argv.data(), environ) == 0 &&
      waitpid(child, &status, 0) == child && WIFEXITED(status)) {
    run.status = WEXITSTATUS(status);
  }
  posix_spawn_file_actions_destroy(&files);
  run.output = read_file(output);
  run.errors = read_file(errors);
  return run;
}

bool program_available(const std::string& name) {
  const char* const path = std::getenv("PATH");
  for (const std::string_view folder : split(path != nullptr ? path : "", ':')) {
    if (access((std::string(folder) + "/" + name).c_str(), X_OK) == 0) {
      return true;
    }
  }
  if (std::getenv("CI") != nullptr) {
    ADD_FAILURE() << name << " is not installed, and CI skips no peer";
  }
  return false;
}

}  // namespace sipigw::test
