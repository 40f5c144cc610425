package fetch

import (
	"context"
	"fmt"
	"os"
)

// An outcome records what happened the last time that the server did not deliver a file.
// An offline client, such as the last job of a study on a cluster, can see only that the
// file is not cached. It reads the outcome to report the reason.
type outcome struct {
	StandIn string `json:"stand_in,omitempty"` // the URL of the file that was used instead, if any
	Message string `json:"message,omitempty"`  // the warning for that file, or the error if no file was used
}

// syncOutcome passes on the result of a request. An online client stores the result as the
// outcome. An offline client adds the stored outcome's message to the warning or the error.
func (c *Client) syncOutcome(ctx context.Context, r request, file File, err error) (File, error) {
	s := c.slot(r)
	var last outcome
	switch {
	case ctx.Err() != nil:
	case c.Offline:
		if readJSON(s.outcomePath(), &last) != nil || last.StandIn != file.URL {
			break
		}
		if err != nil {
			return File{}, fmt.Errorf("%w; when the server was last asked: %s", err, last.Message)
		}
		file.Warning = last.Message
		// Write errors are ignored: their only effect is that an offline client cannot give the reason.
	case err != nil:
		_ = writeJSON(s.outcomePath(), outcome{Message: err.Error()})
	case file.Warning != "" || file.URL != r.url.Redacted():
		_ = writeJSON(s.outcomePath(), outcome{StandIn: file.URL, Message: file.Warning})
	default:
		_ = os.Remove(s.outcomePath())
	}
	return file, err
}
