/** Fixed text only: everything from a run is added by the script, as text nodes. */
export const MARKUP = `
<header>
<h1>Test report <span id="verdict"></span></h1>
<p id="when" class="quiet"></p>
<ul id="totals" aria-label="Totals"></ul>
<div id="notes"></div>
<noscript>This report needs JavaScript.</noscript>
</header>
<main>
<section id="crash-section" hidden><h2>Crashes</h2><div id="crashes" class="list"></div></section>
<section id="finding-section" hidden><h2>Findings</h2><div id="findings" class="list"></div></section>
<section id="timeline-section" hidden>
<h2>Workers</h2>
<p class="quiet">Each bar is a file, red if it has a failure. ✕ marks where a worker died. Choose a bar to see its tests; arrow keys move along a row.</p>
<div id="timeline"></div>
</section>
<section>
<h2>Tests</h2>
<div class="controls">
<input id="search" type="search" aria-label="Search tests" placeholder="Search names, files and messages ( / )">
<select id="filter" aria-label="Show only"></select>
<span id="count" class="quiet" role="status"></span>
</div>
<div id="tests" class="list"></div>
<button id="more" type="button" hidden>Show more</button>
</section>
</main>
`;
