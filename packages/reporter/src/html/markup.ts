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
<p class="quiet">Each bar is a file, red if it has a failure. Choose one to see its tests, or a ✕ to see why that worker died. Tab stops at each death, and arrow keys move along a row.</p>
<div id="timeline"></div>
</section>
<section id="slowest-section" hidden><h2>Slowest files</h2><div id="slowest" class="list"></div></section>
<section>
<h2>Tests</h2>
<div class="controls">
<label><input id="group" type="checkbox" autocomplete="off"> Group by file</label>
<label><input id="sort" type="checkbox" autocomplete="off"> Slowest first</label>
</div>
<div class="controls">
<input id="search" type="search" autocomplete="off" aria-label="Search tests" placeholder="Search names, files and messages ( / )">
<select id="filter" autocomplete="off" aria-label="Show only"></select>
<span id="count" class="quiet" role="status"></span>
</div>
<p id="about" hidden></p>
<div id="tests" class="list"></div>
<button id="more" type="button" hidden>Show more</button>
</section>
</main>
`;
