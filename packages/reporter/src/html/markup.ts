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
<details id="crash-section" open hidden><summary><h2>Crashes</h2></summary><div id="crashes" class="list"></div></details>
<details id="finding-section" open hidden><summary><h2>Findings</h2></summary><div id="findings" class="list"></div></details>
<details id="timeline-section" open hidden>
<summary><h2>Workers</h2></summary>
<p class="quiet">Each bar is a file, red if that try of it failed. Choose one to see its tests, or a ✕ to see why that worker died. Arrow keys move along a row.</p>
<p id="projects" class="quiet"></p>
<div id="timeline"></div>
</details>
<details id="slowest-section" open hidden>
<summary><h2>Where the time went</h2></summary>
<p id="shares" class="quiet"></p>
<div id="dearest" class="list"></div>
<h3>Slowest files</h3>
<div id="slowest" class="list"></div>
</details>
<section>
<h2 id="tests-heading" tabindex="-1">Tests</h2>
<div class="controls">
<label><input id="group" type="checkbox" autocomplete="off"> Group by file</label>
<label><input id="sort" type="checkbox" autocomplete="off"> Slowest first</label>
</div>
<div class="controls">
<input id="search" type="search" autocomplete="off" aria-label="Search tests" placeholder="Search names, files, messages and findings ( / )">
<select id="filter" autocomplete="off" aria-label="Show only"></select>
<button id="clear" type="button" hidden>Clear all</button>
<span id="count" class="quiet" role="status"></span>
</div>
<p id="about" hidden></p>
<div id="found" class="list"></div>
<div id="tests" class="list"></div>
<button id="more" type="button" hidden>Show more</button>
</section>
</main>
`;
