package repair

import "github.com/valleyfree-project/valleyfree/internal/study"

var overview = study.Overview{}
