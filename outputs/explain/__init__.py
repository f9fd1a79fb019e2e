"""`reedbed explain`: one site's stored result, step by step."""
