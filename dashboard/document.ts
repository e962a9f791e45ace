/** The page's one HTML document. Its links are relative, so it works under any path. */

/** Stated in the document, so that it holds on a static host too. */
export const CONTENT_SECURITY_POLICY = "default-src 'none'; script-src 'self'; style-src 'self'; img-src 'self'; " +
  "media-src 'self'; font-src 'self'; connect-src 'self'; base-uri 'none'; form-action 'none'";

export function pageDocument(asset: (name: "page" | "period" | "theme" | "style" | "icon") => string): string {
  return `<!doctype html>
<html lang="en">
<head>
<meta charset="utf-8">
<meta http-equiv="Content-Security-Policy" content="${CONTENT_SECURITY_POLICY}">
<meta name="viewport" content="width=device-width, initial-scale=1">
<meta name="description" content="How dark and how clear the night sky is, measured with an all-sky camera.">
<meta name="generator" content="Skygauge">
<title>Sky quality</title>
<link rel="icon" href="${asset("icon")}" type="image/svg+xml">
<link rel="stylesheet" href="${asset("style")}">
<script src="${asset("theme")}"></script>
<script src="${asset("page")}" type="module"></script>
</head>
<body>
<noscript>This page needs JavaScript. Its data starts at <a href="v1/stations.json">v1/stations.json</a>.</noscript>
<div id="app" data-period-worker="${asset("period")}"></div>
</body>
</html>
`;
}
