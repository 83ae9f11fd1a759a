#ifndef SERVICE_FARM_WATCH_FOLDER_H_
#define SERVICE_FARM_WATCH_FOLDER_H_

#include <map>
#include <memory>
#include <optional>
#include <string>

#include "absl/status/statusor.h"
#include "absl/time/time.h"
#include "service/farm/farm.h"
#include "service/runtime/threads.h"
#include "service/telemetry/log.h"

namespace loudmill {

// Checks each file that is put in a folder, once it has stopped changing, and
// moves it to passed/ or failed/ with its report beside it as NAME.json. On
// request, a fixed copy of one that fails goes to fixed/ in the same way.
//
// The checks are stored jobs, and a file moves last of all, so a crash loses
// nothing and several daemons may watch one folder.
class WatchFolder {
 public:
  struct Options {
    std::string folder;  // Under the media root.
    std::string profile;
    std::optional<std::string> profile_text;
    absl::Duration settle_time;
    bool fixes = false;  // The folder is then under the output root too.
  };

  static absl::StatusOr<std::unique_ptr<WatchFolder>> Start(Farm& farm,
                                                            Options options);

 private:
  struct File {
    std::string version;  // Differs whenever the file does.
    absl::Time unchanged_since;
    std::string job_id = {};
    std::string fix_job_id = {};
  };

  WatchFolder(Farm& farm, Options options);

  absl::Status Look(const PeriodicTask& task);
  absl::Status Advance(const std::string& name, File& file);
  // The job once it has ended. `job_id` is where it is remembered, and is empty
  // until it has been submitted.
  absl::StatusOr<std::optional<v1::Job>> Await(const v1::JobRequest& request,
                                               const File& file,
                                               std::string& job_id);
  absl::Status Deliver(const std::string& name, const std::string& draft,
                       const v1::Job& job);
  absl::Status WriteReport(const std::string& target, const Message& report);
  absl::Status Sort(const std::string& name, const File& file,
                    const v1::Job& job);
  std::string PathOf(const std::string& name) const;

  Farm& farm_;
  const Options options_;
  std::map<std::string, File> files_;
  ErrorChangeLog errors_{"cannot sort the watch folder"};
  PeriodicTask scanner_;
};

}  // namespace loudmill

#endif  // SERVICE_FARM_WATCH_FOLDER_H_
