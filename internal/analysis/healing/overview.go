package healing

import "github.com/valleyfree-project/valleyfree/internal/study"

var overview = study.Overview{
	Populations: []study.Population{study.SelectedBy("healing.ases", ".*")},
}
