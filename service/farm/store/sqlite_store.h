#ifndef SERVICE_FARM_STORE_SQLITE_STORE_H_
#define SERVICE_FARM_STORE_SQLITE_STORE_H_

#include <memory>

#include "service/farm/store/database.h"
#include "service/farm/store/store.h"

namespace loudmill {

std::unique_ptr<Store> OpenSqliteStore(std::shared_ptr<Database> database);

}  // namespace loudmill

#endif  // SERVICE_FARM_STORE_SQLITE_STORE_H_
